"""The one stepper, with the start, the checks, the repairs and the budgets of its state."""
