"""A package, so that the scripts find it before any other of this name."""
