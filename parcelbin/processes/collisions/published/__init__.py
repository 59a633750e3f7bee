"""The collection equation: solvers give rates of transfer, and shared code steps them."""
