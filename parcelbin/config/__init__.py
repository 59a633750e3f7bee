"""The namelist: reading it, checking it, and the `Case` that results."""
