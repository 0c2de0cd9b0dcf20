"""Plans and events in files."""
