"""The columns of each sheet, their headers, and the types of their cells."""
