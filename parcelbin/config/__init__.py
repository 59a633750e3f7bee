"""The namelist: reading it, its schema, and the checked `Case` that results."""
