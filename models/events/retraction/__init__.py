"""Taking back a stored event: the facts become what they would be had it never come."""
