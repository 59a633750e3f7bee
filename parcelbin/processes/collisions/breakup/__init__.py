"""Breakup of raindrops, by collision and spontaneous."""
