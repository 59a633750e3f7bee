"""Numerical methods that several processes share."""
