"""Tables of warm-rain rates for bulk states, from the bin model and from bulk schemes."""
