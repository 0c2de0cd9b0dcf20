"""Plans and events in workbooks and CSV files."""
