"""Why work ends when it does: the chain of causes that binds it, read from the schedule."""
