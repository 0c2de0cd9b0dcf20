"""The compiled inner loops of the voyage searches."""
