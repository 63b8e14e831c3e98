"""What a way of choosing points must offer, and the columns that say where a point came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from reduction.engine.channels import ChannelValues
from reduction.engine.results import PointSet
from reduction.logs.log_reader import Block
from reduction.steady.places import Places
from reduction.steady.windows import Window

ORIGIN, START, END, ROWS, GROUP = "origin", "start [s]", "end [s]", "rows", "group"
NAME = "name"  # that the user gave the point
TYPED = "typed"  # the channels whose values the user typed for it, with spaces between


@dataclass(frozen=True)
class Remark:
    """Something to tell of one channel's mean in one point. It falls away if a value is typed in that mean's place."""

    point: int  # counted from 0
    channel: str
    sentence: str  # with no full stop
    times: int = 1
    is_doubt: bool = False  # the mean may be wrong, and no flag says so


@dataclass(frozen=True)
class Selected:
    """A log's points, before the user's decisions about them."""

    points: PointSet
    places: Places
    remarks: Sequence[Remark] = ()
    notices: Sequence[str] = ()


class Selection(Protocol):
    def add(self, block: Block, channels: ChannelValues) -> None:
        """Takes the log's next rows."""

    def select(self, windows: Sequence[Window]) -> Selected:
        """The points, once every row has been added. It may be asked again, with other windows."""
