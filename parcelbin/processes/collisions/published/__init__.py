"""The published solvers give rates of transfer, and shared code steps them."""
