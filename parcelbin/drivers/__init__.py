"""Box, parcel and column: what moves the air around the one stepper, and the time loop."""
