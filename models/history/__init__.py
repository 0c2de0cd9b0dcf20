"""What has happened: the reports, and what the schedule lets us assume where there are none."""
