"""The groups of the namelist that belong to no driver and no process."""
