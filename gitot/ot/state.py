"""The state of one node, and how a log changes it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress, repeat
from operator import gt

from gitot.ot.operations import Operation, by_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class State:
    """A list whose deleted cells stay as tombstones, and the fields that were set."""

    __slots__ = ("cells", "fields", "visibility")

    def __init__(
        self,
        cells: list[Any],
        visibility: list[int] | None = None,
        fields: dict[Any, str | None] | None = None,
    ) -> None:
        self.cells = cells
        self.visibility = [1] * len(cells) if visibility is None else visibility
        self.fields = {} if fields is None else fields

    def visible(self, start: int = 0, end: int | None = None) -> list[Any]:
        counts = self.visibility[start:end]
        return [*compress(self.cells[start:end], map(gt, counts, repeat(0)))]


def apply(state: State, log: Iterable[Operation]) -> State:
    inserts, toggles, sets = by_type(log)
    cells, counts = state.cells, state.visibility
    if toggles:
        counts = counts.copy()
        for toggle in toggles:
            delta = toggle.delta
            for index in range(toggle.at, toggle.at + toggle.count):
                counts[index] += delta
    if inserts:
        old_cells, old_counts, cells, counts, done = cells, counts, [], [], 0
        for insert in inserts:
            if insert.at != done:
                cells += old_cells[done : insert.at]
                counts += old_counts[done : insert.at]
                done = insert.at
            cells += insert.items
            counts += [insert.visibility] * len(insert.items)
        cells += old_cells[done:]
        counts += old_counts[done:]
    fields = state.fields | {each.field: each.new for each in sets} if sets else state.fields
    return State(cells, counts, fields)
