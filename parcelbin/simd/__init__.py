"""The machinery of the tuned path: vector values, tiles of cells, threads and the code cache."""
