"""The codes of MS Project XML (MSPDI), and the custom fields that Tieback writes in it."""

from typing import NamedTuple

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_CODES = {"0": "FF", "1": "FS", "2": "SF", "3": "SS"}
AS_SOON_AS_POSSIBLE, AS_LATE_AS_POSSIBLE, MUST_START_ON, START_NO_EARLIER = "0", "1", "2", "4"

# Resources of this group are rigs, and show that Tieback wrote the file.
RIG_GROUP = "Tieback vessels"


class CustomField(NamedTuple):
    """One of MS Project's spare task fields, and the name that Tieback gives it."""

    id: str
    field_name: str
    alias: str


ACTIVITY_ID = CustomField("188743731", "Text1", "Activity ID")
WELL = CustomField("188743734", "Text2", "Well")
TYPE = CustomField("188743737", "Text3", "Activity type")
RELEASE = CustomField("188743945", "Date1", "Tieback release")
LATEST_START = CustomField("188743946", "Date2", "Tieback latest start")
# A task has one constraint, and Tieback needs it to hold the start. This tells it from a planner's.
HELD_AT = CustomField("188743947", "Date3", "Tieback start")
NEEDS_RIG = CustomField("188743752", "Flag1", "Tieback needs a rig")
CUSTOM_FIELDS = (ACTIVITY_ID, WELL, TYPE, RELEASE, LATEST_START, HELD_AT, NEEDS_RIG)
