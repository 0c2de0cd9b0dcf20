"""The Gantt chart as SVG, for the console and for files."""
