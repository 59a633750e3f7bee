"""What every process knows of the particles: where they are stored, their size and their speed."""
