"""Rank the children that arrive at one place, which tells the transformation their order."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import groupby

from gitot.diff.align import longest_rise
from gitot.diff.changes import Change, Logs
from gitot.diff.children import regions
from gitot.merge.decisions import Decisions
from gitot.merge.tree_collisions import collide_move
from gitot.ot.operations import Insert
from gitot.syntax.tags import local_name
from gitot.syntax.tree import COMMENT, DECLARATION, DOCTYPE, PAIR, Node

Collation = Callable[[str], str]

_COLLATIONS: tuple[Collation, ...] = (
    str.casefold,
    str,
    lambda key: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), key.casefold()),
)
_WINDOW = 8


def insertion(change: Change) -> Insert:
    operation = change.operations[0]
    assert isinstance(operation, Insert)
    return operation


def rank_arrivals(
    decisions: Decisions, owner: Node, ours: list[Change], theirs: list[Change]
) -> None:
    logs = decisions.logs
    arrivals = [[c for c in side if c.kind in ("insert", "move")] for side in (ours, theirs)]
    if not all(arrivals):
        return
    starts = regions(logs, owner)
    runs: dict[int, tuple[list[Change], list[Change]]] = {}
    for change in arrivals[0] + arrivals[1]:
        runs.setdefault(starts.get(change.start, change.start), ([], []))[change.side].append(
            change
        )
    together: set[Node] = set()
    ranks: dict[Change, int] = {}
    for region in sorted(runs):
        at = 0
        for changes in _in_order(logs, owner, *runs[region]):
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
    for change in arrivals[0]:
        twin = logs.sides[1].arrival_of.get(change.node)
        if twin in ranks and change.node not in together:
            assert twin is not None
            if change.kind == "insert":
                decisions.yielded.add(max(change, twin, key=ranks.__getitem__))
            elif change not in decisions.holding:
                collide_move(decisions, change.node)


def _in_order(
    logs: Logs, owner: Node, ours: list[Change], theirs: list[Change]
) -> list[list[Change]]:
    """One region's arrivals in their final order; a node that both bring has both its changes."""
    if not ours or not theirs:
        return [[change] for change in ours + theirs]
    first, second = sorted((ours, theirs), key=lambda run: [_source(logs, c) for c in run])
    place = {change.node: at for at, change in enumerate(second)}
    shared = {place[change.node]: at for at, change in enumerate(first) if change.node in place}
    ordered: list[list[Change]] = []
    i = j = 0
    for j_end in [*longest_rise(list(shared)), len(second)]:
        i_end = shared.get(j_end, len(first))
        ordered += (
            [change] for change in _interleaved(logs, owner, first[i:i_end], second[j:j_end])
        )
        if j_end < len(second):
            ordered.append([first[i_end], second[j_end]])
        i, j = i_end + 1, j_end + 1
    return ordered


def _source(logs: Logs, change: Change) -> str:
    lead: str = insertion(change).items[0][0]
    return lead + (logs.version(change.side, change.node) or change.node).source


def _interleaved(logs: Logs, owner: Node, one: list[Change], other: list[Change]) -> list[Change]:
    """Two sides' arrivals: in sorted order where the list is sorted, else each run whole."""
    if not one or not other:
        return one + other
    at, children = min(one[0].start, other[0].start), owner.children
    entries = [_entries(one), _entries(other)]
    keys = [[sort_key(logs, entry[-1].node) for entry in side] for side in entries]
    if sequence := logs.policy.of(logs.real(owner)).value("sequence"):
        places = {name: at for at, name in enumerate(sequence)}
        tags = [[places.get(local_name(e[-1].node.name), -1) for e in side] for side in entries]
        if {*tags[0]}.isdisjoint(tags[1]) and all(t == sorted(t) and t[0] >= 0 for t in tags):
            ranked = sorted(zip(tags[0] + tags[1], entries[0] + entries[1]), key=lambda e: e[0])
            return [change for _, entry in ranked for change in entry]
    model = logs.real(entries[0][0][-1].node)
    order = logs.policy.of(model).value("order")
    before, after = (
        [
            sort_key(logs, child)
            for child in part
            if child.name == model.name and _stays(logs, child)
        ]
        for part in (children[max(0, at - _WINDOW) : at], children[at : at + _WINDOW])
    )
    collation = next(
        (c for c in _COLLATIONS if all(_is_sorted(before + side + after, c) for side in keys)), None
    )
    collate = collation or str.casefold
    if order == "sorted" or (collation and order != "ordered" and len(before + after) >= 2):
        merged = sorted(
            zip(keys[0] + keys[1], entries[0] + entries[1]), key=lambda e: collate(e[0])
        )
        return [change for _, entry in merged for change in entry]

    def precedence(run: list[Change]) -> tuple[object, ...]:
        start, names = run[0].start, [change.node.name for change in run]
        previous = children[start - 1].name if start else None
        following = children[start] if start < len(children) else None
        log = logs.sides[run[0].side]
        return (
            DECLARATION not in names,
            start,
            DOCTYPE not in names,
            # What replaces the next node, or comments on it, stays next to it.
            following in log.deletion_of or following in log.departure_of,
            following is not None and names[-1] == COMMENT,
            names[0] != previous,
            following is not None and names[-1] == following.name,
            collate(sort_key(logs, _entries(run)[0][-1].node)),
        )

    runs = [list(run) for side in (one, other) for _, run in groupby(side, lambda c: c.start)]
    return [change for run in sorted(runs, key=precedence) for change in run]


def _stays(logs: Logs, node: Node) -> bool:
    return not any(node in log.departure_of for log in logs.sides)


def _entries(run: list[Change]) -> list[list[Change]]:
    """A run cut after each element, so that a comment stays with the element below it."""
    entries: list[list[Change]] = [[]]
    for change in run:
        if entries[-1] and entries[-1][-1].node.name != COMMENT:
            entries.append([])
        entries[-1].append(change)
    return entries


def sort_key(logs: Logs, node: Node) -> str:
    node = logs.real(node)
    label = logs.identity.label(node)
    values = label[2] if label else (*list(node.attributes.values())[:1], node.text)
    return "\0".join((node.name, *values)) if any(values) else f"{node.name}\0{node.source[:200]}"


def _is_sorted(keys: Sequence[str], collate: Collation) -> bool:
    collated = [collate(key) for key in keys]
    return collated == sorted(collated)


def follow_moves(decisions: Decisions) -> set[Change]:
    """Take one side's insertions along where the other moved their neighbours.

    Returns the moves that now have followers, and so cannot be taken back alone.
    """
    logs = decisions.logs
    hosts: set[Change] = set()
    for log, other in (logs.sides, logs.sides[::-1]):
        rehomed = []
        for owner in logs.contested() if other.departure_of else ():
            inserts = [
                change
                for change in log.by_owner[owner]
                if change.kind == "insert" and change.node not in logs.shells
                if change.node not in other.arrival_of and change not in decisions.holding
            ]
            if not inserts or _join_sorted(decisions, owner, inserts):
                continue
            for at, group in groupby(inserts, lambda change: change.start):
                run, host = _followers(logs, owner, at, list(group))
                if host and host.kind == "move" and _is_certain(decisions, host):
                    hosts.add(host)
                    _put_before(run, insertion(host).at, insertion(host).rank[0])
                    rehomed += [(change, host) for change in run]
        moved = {change for change, _ in rehomed}
        for owner in {change.owner: None for change in moved}:
            log.by_owner[owner] = [c for c in log.by_owner[owner] if c not in moved]
        for change, host in rehomed:
            change.owner, change.follows = host.owner, host
            log.by_owner.setdefault(host.owner, []).append(change)
    return hosts


def _is_certain(decisions: Decisions, move: Change) -> bool:
    log = decisions.logs.sides[move.side]
    holders = (move.node, move.owner, *move.owner.ancestors())
    arrivals = [log.arrival_of[node] for node in holders if node in log.arrival_of]
    other = decisions.logs.sides[1 - move.side]
    return other.matching.version(move.node) is not None and not any(
        change in decisions.holding or change in decisions.yielded for change in arrivals
    )


def _followers(
    logs: Logs, owner: Node, at: int, run: list[Change]
) -> tuple[list[Change], Change | None]:
    """The part of a run that belongs with the node below it, and the other side's move of that."""
    log, other, children = logs.sides[run[0].side], logs.sides[1 - run[0].side], owner.children
    below = children[at] if at < len(children) else None
    if below is None or below not in other.departure_of or below in log.departure_of:
        return [], None
    host = other.arrival_of[below]
    if at and children[at - 1] in other.departure_of:
        above = other.arrival_of[children[at - 1]]
        if above.kind == host.kind == "move" and (above.owner, above.start) == (
            host.owner,
            host.start,
        ):
            if insertion(above).rank[0] < insertion(host).rank[0] <= insertion(above).rank[0] + 2:
                return run, host
    last = _entries(run)[-1]
    return (last, host) if last[-1].node.name == COMMENT else ([], None)


def _join_sorted(decisions: Decisions, owner: Node, inserts: list[Change]) -> bool:
    """If the other side sorted this list, put the insertions where they sort."""
    logs = decisions.logs
    other = logs.sides[1 - inserts[0].side]
    moves = [c for c in other.by_owner[owner] if c.kind == "move" and c.node.parent is owner]
    if not moves or any(move in decisions.holding for move in moves):
        return False
    if any(c.kind == "move" for c in logs.sides[inserts[0].side].by_owner[owner]):
        return False
    neighbours = (owner.children[max(0, c.start - 1) : c.start + 1] for c in inserts)
    if not any(node in other.departure_of for pair in neighbours for node in pair):
        if len(moves) * 4 < len(owner.children):
            return False  # a repair elsewhere in the list, rather than a sorting
    version = other.matching.ahead[owner]
    elements = [child for child in version.children if child.is_element or child.name == PAIR]
    keys = [sort_key(logs, child) for child in elements]
    collate = next((c for c in _COLLATIONS if _is_sorted(keys, c)), None)
    if collate is None or len(keys) < 3 or logs.policy.of(elements[0]).value("order") == "ordered":
        return False
    keys = [collate(key) for key in keys]
    index = {child: at for at, child in enumerate(owner.children)}
    above = dict(zip(version.children[1:], version.children))
    entries = [(collate(sort_key(logs, entry[-1].node)), entry) for entry in _entries(inserts)]
    entries.sort(key=lambda pair: pair[0])
    for place, group in groupby(entries, lambda pair: bisect_left(keys, pair[0])):
        at, rank = len(index), 1 << 60
        if place < len(keys):
            successor = elements[place]
            while successor in above and above[successor].name == COMMENT:
                successor = above[successor]
            node = other.matching.back.get(successor, successor)
            if arrival := other.arrival_of.get(node):
                at, rank = insertion(arrival).at, insertion(arrival).rank[0]
            else:
                at = index.get(node, at)
        _put_before([change for _, entry in group for change in entry], at, rank)
    return True


def _put_before(run: list[Change], at: int, rank: int) -> None:
    for number, change in enumerate(run):
        insertion(change).at, insertion(change).rank = at, (rank, 0, number)
