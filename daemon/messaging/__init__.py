"""The Redis streams: events in, announcements out."""
