"""Limits on input. They lie far above real use and keep every sum in a kernel within range."""

from datetime import date

FIRST_DAY = date(1900, 1, 1)
LAST_DAY = date(2999, 12, 31)
DAYS = 36_500  # the longest duration, delay or horizon
AMOUNT = 1_000_000_000  # the largest load or capacity
WEIGHT = 1_000_000

ID_CHARACTERS = 200
NESTING = 32
EVENT_BYTES = 256 * 1024
FILE_BYTES = 64 * 1024 * 1024
UNPACKED_BYTES = 256 * 1024 * 1024  # of a workbook
SHEET_ROWS = 500_000
SHEET_COLUMNS = 16_384  # as in Excel
SHEET_CELLS = 16_000_000  # in the rectangle from A1 to the last row and column in use

VESSELS = 2_000
ACTIVITIES = 100_000  # also the most wells, and the most entries
SEARCH_CHOICES = 50_000_000  # pairs of an activity and a vessel, in one search of a campaign
