"""The SQL store of plans, versions and events."""
