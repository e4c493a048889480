"""The operations, as plain data.

A log is kept per node. Its positions all count the cells of that node's list as it was before
the log, tombstones included, and rise within each type of operation. A move is a Delete in one
list and an Insert of the same node in another; a rename, an attribute and a spelling are Sets.
`cause` is the caller's own tag: it is passed on to derived operations and never compared.
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Operation:
    __slots__ = ("cause",)
    FIELDS: tuple[str, ...] = ()
    cause: Any

    def _values(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in self.FIELDS)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._values()}"


class Insert(Operation):
    """New cells before the cell `at`. Of two at one place, the lower (rank, items) goes first."""

    __slots__ = FIELDS = ("at", "items", "rank", "visibility")

    def __init__(
        self, at: int, items: tuple[Any, ...], rank: Any = 0, visibility: int = 1, cause: Any = None
    ) -> None:
        self.at, self.items, self.rank, self.visibility = at, items, rank, visibility
        self.cause = cause


class Toggle(Operation):
    """A change to the visibility count of `count` cells. A cell shows while that is positive."""

    __slots__ = FIELDS = ("at", "count", "times")
    SIGN = 0

    def __init__(self, at: int, count: int = 1, times: int = 1, cause: Any = None) -> None:
        self.at, self.count, self.times, self.cause = at, count, times, cause

    @property
    def delta(self) -> int:
        return self.SIGN * self.times


class Delete(Toggle):
    __slots__ = ()
    SIGN = -1


class Undelete(Toggle):
    __slots__ = ()
    SIGN = 1


class Set(Operation):
    """A new value for one field; None is its absence."""

    __slots__ = FIELDS = ("field", "old", "new")

    def __init__(self, field: Any, old: str | None, new: str | None, cause: Any = None) -> None:
        self.field, self.old, self.new, self.cause = field, old, new, cause


def toggle(at: int, count: int, delta: int, cause: Any = None) -> list[Toggle]:
    """The operation, if any, that adds `delta` to the visibility of some cells."""
    return [(Undelete if delta > 0 else Delete)(at, count, abs(delta), cause)] if delta else []


def by_type(log: Iterable[Operation]) -> tuple[list[Insert], list[Toggle], list[Set]]:
    inserts, toggles, sets = [], [], []
    for operation in log:
        if isinstance(operation, Insert):
            inserts.append(operation)
        elif isinstance(operation, Toggle):
            toggles.append(operation)
        elif isinstance(operation, Set):
            sets.append(operation)
    return inserts, toggles, sets


position = attrgetter("at")
