"""For host models: the library for C and Fortran, and test vectors."""
