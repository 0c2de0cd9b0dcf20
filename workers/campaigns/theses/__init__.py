"""The methods of the source theses. docs/methods.md credits them and lists our corrections."""
