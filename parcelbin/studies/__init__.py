"""Several runs of one case, judged against a reference."""
