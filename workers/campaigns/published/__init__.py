"""The methods of the theses, as published."""
