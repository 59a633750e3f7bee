"""What all layers share: grid, state and case, and the terms in which features are declared."""
