"""Carries announcements to webhooks, and to people through Apprise."""
