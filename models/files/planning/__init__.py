"""Primavera P6 .xer files and MS Project XML."""
