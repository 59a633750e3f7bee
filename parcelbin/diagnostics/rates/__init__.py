"""Process rates: their group, and how the processes' terms follow from the accumulators."""
