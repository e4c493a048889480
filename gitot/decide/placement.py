"""Rank the children that arrive at one place, which tells the transformation their order."""

from __future__ import annotations

from collections.abc import Iterator

from gitot.decide.decisions import Decisions
from gitot.decide.ties import Tie, break_ties
from gitot.decide.tree_collisions import collide_move
from gitot.diff.carried import Seam
from gitot.diff.changes import Change, Logs
from gitot.diff.gaps import by_gap
from gitot.match.align import longest_rise
from gitot.ot.operations import Insert
from gitot.syntax.tree import Node

Arrival = list[Change]  # one node's change, or both sides' changes if both bring it


def insertion(change: Change) -> Insert:
    operation = change.operations[0]
    assert isinstance(operation, Insert)
    return operation


def rank_arrivals(decisions: Decisions, seams: list[Seam]) -> None:
    logs = decisions.logs
    lists: dict[Node, list[list[Arrival | Tie]]] = {}
    for owner in logs.contested_lists():
        gaps = by_gap(logs, owner, "insert", "move")
        if len({change.side for gap in gaps.values() for change in gap}) == 2:
            lists[owner] = [[*_lined_up(logs, owner, gaps[at])] for at in sorted(gaps)]
    steps = (step for gaps_of_list in lists.values() for gap in gaps_of_list for step in gap)
    broken = break_ties([step for step in steps if isinstance(step, Tie)], seams)
    # A lone tie has no parallel list to keep in step with, so the lines may say who goes first.
    decisions.leans_on_guess |= len(broken) == 1 and not seams and [*broken][0].is_open
    for gaps_of_list in lists.values():
        in_order = [
            [
                arrival
                for step in gap
                for arrival in ([[c] for c in broken[step]] if isinstance(step, Tie) else [step])
            ]
            for gap in gaps_of_list
        ]
        _rank(decisions, in_order)


def _lined_up(logs: Logs, owner: Node, gap: list[Change]) -> Iterator[Arrival | Tie]:
    """One gap's arrivals: the nodes that both sides bring, and the runs between those."""
    first, second = ([c for c in gap if c.side == side] for side in (logs.first, 1 - logs.first))
    place = {change.node: at for at, change in enumerate(second)}
    shared = {place[change.node]: at for at, change in enumerate(first) if change.node in place}
    i = j = 0
    for j_end in [*longest_rise(list(shared)), len(second)]:
        i_end = shared.get(j_end, len(first))
        runs = [first[i:i_end], second[j:j_end]]
        yield from [Tie(logs, owner, runs)] if all(runs) else ([c] for c in runs[0] + runs[1])
        if j_end < len(second):
            yield [first[i_end], second[j_end]]
        i, j = i_end + 1, j_end + 1


def _rank(decisions: Decisions, gaps: list[list[Arrival]]) -> None:
    together: set[Node] = set()
    ranks: dict[Change, int] = {}
    for gap in gaps:
        at = 0
        for changes in gap:
            at = max(at, *(change.start for change in changes))
            rank = len(ranks)
            lead = max(insertion(change).items[0][0] for change in changes)
            for change in changes:
                operation = insertion(change)
                ranks[change] = rank
                operation.at, operation.rank = at, (rank, 1, 0)
                operation.items = ((lead, change.node),)
            if len(changes) == 2:
                together.add(changes[0].node)
    for change in (change for change in ranks if change.side == 0):
        twin = decisions.logs.sides[1].arrival_of.get(change.node)
        if twin and twin in ranks and change.node not in together:
            if change.kind == "insert":
                decisions.yielded.add(max(change, twin, key=ranks.__getitem__))
            elif change not in decisions.holding:
                collide_move(decisions, change.node)
