"""Seeded cases that are valid and physically ordinary, and the checks that their results must pass.

`generator.py` lists the features of a case, and `trials.py` runs and judges one seed.
"""
