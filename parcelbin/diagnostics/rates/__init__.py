"""Process rates: their group, their terms, and how these follow from the tallies."""
