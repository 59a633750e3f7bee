"""The updraft and the partial cloud that a host does not resolve."""
