"""Parcel."""
