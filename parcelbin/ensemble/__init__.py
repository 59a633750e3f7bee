"""Sweeps over settings, on Dask."""
