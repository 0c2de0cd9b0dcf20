"""The method of the thesis, as published."""
