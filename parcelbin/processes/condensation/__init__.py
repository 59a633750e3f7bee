"""Growth and evaporation of haze and drops, and the passage of particles between the two."""
