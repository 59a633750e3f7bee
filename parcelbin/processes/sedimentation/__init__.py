"""Sedimentation."""
