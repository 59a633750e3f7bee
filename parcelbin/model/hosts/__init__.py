"""What a host model needs around a step: its own conventions, thin air, and sub-grid cloud."""
