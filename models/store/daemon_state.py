"""Named values that describe the daemons on a database, rather than its history.

They are the rows of the table `setting`, and are in no backup.
"""

from sqlmodel import Session

from models.store.tables import SettingRow


def get(session: Session, name: str) -> str | None:
    row = session.get(SettingRow, name)
    return row.value if row else None


def put(session: Session, name: str, value: str | None) -> None:
    """None removes the value."""
    if value is not None:
        session.merge(SettingRow(name=name, value=value))
    elif row := session.get(SettingRow, name):
        session.delete(row)
