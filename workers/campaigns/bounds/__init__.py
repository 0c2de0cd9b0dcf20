"""Lower bounds on a campaign's total."""
