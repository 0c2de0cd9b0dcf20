"""Finds the causes of the days by which one replan moves each well."""
