"""The pages for people. Each `*_pages` module has routes, and `templates` their HTML."""
