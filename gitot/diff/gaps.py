"""The places in a child list at which new children arrive."""

from __future__ import annotations

from gitot.diff.changes import Change, Logs
from gitot.syntax.tree import Node

Arrival = tuple[int, Node]  # a child of one side, and the base cell that it comes before


def gap_starts(logs: Logs, owner: Node) -> dict[int, int]:
    """For a place after cells that either side removed, the place before all of them."""
    removed = {
        change.start
        for log in logs.sides
        for change in log.without_twins(owner)
        if change.kind in ("delete", "leave")
    }
    starts: dict[int, int] = {}
    for at in sorted(removed):
        starts[at + 1] = starts.get(at, at)
    return starts


def by_gap(
    logs: Logs, owner: Node, *kinds: str, with_twins: bool = True
) -> dict[int, list[Change]]:
    """Both sides' changes of some kinds to one list, grouped by the gap in which they lie."""
    starts, gaps = gap_starts(logs, owner), dict[int, list[Change]]()
    for log in logs.sides:
        for change in log.by_owner.get(owner, ()) if with_twins else log.without_twins(owner):
            if change.kind in kinds:
                gaps.setdefault(starts.get(change.start, change.start), []).append(change)
    return gaps
