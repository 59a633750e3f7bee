"""What is worked out from a state or a result: diagnostics and figures."""
