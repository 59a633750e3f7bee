"""Figures and error measures of finished runs."""
