"""The time loop of a run, with its records and restarts."""
