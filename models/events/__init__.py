"""Events: what they look like, and what each does to a plan."""
