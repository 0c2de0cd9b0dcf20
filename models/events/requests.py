"""Events that ask something of Tieback, and report nothing."""

from typing import Annotated, ClassVar

from pydantic import Field, Strict

from models.days import count_days
from models.events.base import Data
from models.fields import Duration, Flag, Id


class ReplanRequested(Data, event="replan.requested"):
    """Search every family."""

    is_report: ClassVar[bool] = False

    horizon_days: Duration | None = None
    rebaseline: Flag = False

    def words(self) -> str:
        days = f" of {count_days(self.horizon_days)}" if self.horizon_days else ""
        return f"a full replan{days}" + (", with a new baseline" if self.rebaseline else "")


class EventRetracted(Data, event="event.retracted"):
    """Take an event back."""

    # It acts on other events, so `models.events.batch` applies it.
    is_report: ClassVar[bool] = False

    id: Id = Field(title="retracts")
    source: Annotated[str, Strict(), Field(min_length=1, max_length=2000)] | None = Field(
        None, title="retracts source"
    )

    def words(self) -> str:
        return f"event {self.id} is taken back"
