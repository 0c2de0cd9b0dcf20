"""All that Tieback assumes of XlsxWriter beyond its documented interface."""


class ExactFloat(float):
    """A number that is written with all its digits.

    XlsxWriter formats a cell with `:.16G`, and some numbers need 17 digits to come back unchanged.
    """

    def __format__(self, _: str) -> str:
        return repr(float(self))
