"""`tieback up`: the whole service from one command."""
