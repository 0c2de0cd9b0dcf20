"""Finds better schedules: the search methods, and the RQ job and worker that run them."""
