"""The papers' cases and the reference solutions, which the tests and the scripts share."""
