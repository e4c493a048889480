"""An insertion takes its meaning from what stands around it, and the other side changed that."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

from gitot.decide.decisions import SIDES, Decisions, doubt
from gitot.decide.placement import insertion
from gitot.diff.arrivals import is_unordered
from gitot.diff.changes import Change, Log, Logs
from gitot.match.evidence import Evidence
from gitot.syntax.tree import COMMENT, INSTRUCTION, Node

Homes = dict[object, set[Node | None]]

_BY_PLACE = Evidence.PLACE, Evidence.LIKENESS, Evidence.RENAMED, Evidence.ONLY_ONE
_TURNED = 3  # neighbours; two may merely have been swapped
_BRACKET = r"<\?(?:if|else|end|for|begin)"


def doubt_surroundings(decisions: Decisions) -> None:
    logs = decisions.logs
    for owner in logs.contested_lists():
        for side in (logs.first, 1 - logs.first):
            _doubt_repurposed(decisions, owner, side)
            _doubt_reversed(decisions, owner, side)
            _doubt_orphaned(decisions, owner, side)
    for side in (logs.first, 1 - logs.first):
        log, other = logs.sides[side], logs.sides[1 - side]
        homes = cache(partial(_new_homes, logs, other))
        for owner in log.by_owner if log.arrival_of and other.arrival_of else ():
            if owner in log.lists and owner in other.matching.changed:
                _doubt_stranded(decisions, owner, side, homes)
        instructions = (c.node for c in logs.sides[side] if c.node.name == INSTRUCTION)
        parents = (
            logs.sides[side].matching.back.get(n.parent or n, n.parent) for n in instructions
        )
        for parent in dict.fromkeys(parents):
            if parent:
                _doubt_brackets(decisions, parent, side)


def _doubt_stranded(
    decisions: Decisions, owner: Node, side: int, homes: Callable[[], Homes]
) -> None:
    """The siblings among which a node was inserted went to another parent without it."""
    logs, cells = decisions.logs, owner.children
    log, other = logs.sides[side], logs.sides[1 - side]

    def is_gone(node: Node) -> bool:
        """A node that is paired by its place alone may be gone too, and replaced."""
        if node in log.deletion_of or node in log.departure_of:
            return False
        if not node.is_element:
            return node.name == COMMENT and (
                node in other.deletion_of or node in other.departure_of
            )
        is_replaced = other.matching.evidence_for(node) in _BY_PLACE
        return is_replaced or node in other.deletion_of or node in other.departure_of

    @cache
    def has_lost_neighbour(at: int) -> bool:
        return any(node.is_element and is_gone(node) for node in cells[max(0, at - 1) : at + 1])

    for change in logs.own_among(log.without_twins(owner)):
        at, tag = change.start, change.node.name
        if change.follows or change in decisions.holding or not has_lost_neighbour(at):
            continue
        beside, near = (cells[max(0, at - reach) : at + reach] for reach in (1, 2))
        if not change.node.is_element or any(n.name == tag and not is_gone(n) for n in beside):
            continue
        gone = [node for node in near if is_gone(node)]
        if len(gone) < min(2, len(cells)) and not _is_split_off(logs, other, owner, beside):
            continue
        latest = {n: other.matching.ahead[n] if n in other.departure_of else n for n in gone}
        rehomed = {
            node
            for node in gone
            if homes().get(logs.identity.content(latest[node]), {owner}) != {owner}
        }
        is_at_a_split = all(map(is_gone, beside)) and not rehomed.isdisjoint(beside)
        if len(rehomed) == len(gone) or is_at_a_split:
            message = (
                f"{SIDES[side]} added it among siblings that {SIDES[1 - side]} moved elsewhere;"
                " it may belong with them"
            )
            values = None, *decisions.sources([change])
            decisions.add(doubt(values, change.node, message, is_firm=False).propose(), [change])


def _is_split_off(logs: Logs, log: Log, owner: Node, beside: list[Node]) -> bool:
    """Whether the one child beside an end of the list is now in a new sibling of its parent."""
    content = logs.identity.content
    return len(beside) == 1 and any(
        content(child) == content(beside[0])
        for change in log.by_owner.get(owner.parent or owner, ())
        if change.kind == "insert" and change.node.name == owner.name
        for child in log.matching.ahead.get(change.node, change.node).children
    )


def _doubt_orphaned(decisions: Decisions, owner: Node, side: int) -> None:
    """A node was put between two that the other side removed, and that belonged together: they
    are now one comment, or were a heading and its body."""
    logs, cells = decisions.logs, owner.children
    log, other = logs.sides[side], logs.sides[1 - side]
    changes = other.by_owner[owner] if other.deletion_of else ()
    comments = ["".join(c.node.tail.split()) for c in changes if c.came and c.node.name == COMMENT]
    for change in filter(logs.is_own, log.by_owner[owner] if changes else ()):
        beside = cells[max(0, change.start - 1) : change.start + 1]
        gone = [
            node for node in beside if node in other.deletion_of and node not in log.deletion_of
        ]
        if len(gone) < 2 or change in decisions.holding:
            continue
        both = "".join(word for node in gone for word in node.source.split()) if comments else ""
        if any(both in comment for comment in comments) or _is_section(owner, gone, change):
            message = f"{SIDES[side]} added it among nodes that {SIDES[1 - side]} removed"
            decision = doubt((None, *decisions.sources([change])), change.node, message)
            decisions.add(decision.propose(), [change])


def _is_section(owner: Node, pair: list[Node], between: Change) -> bool:
    """Whether two tags follow each other time and again, and a third was put between them."""
    first, second = pair
    if len({first.name, second.name, between.node.name}) < 3 or not first.is_element:
        return False
    tags = [child.name for child in owner.children]
    return sum(each == (first.name, second.name) for each in pairwise(tags)) > 1


def _doubt_reversed(decisions: Decisions, owner: Node, side: int) -> None:
    """The other side turned a list around, so "after this one" may now mean "before it"."""
    logs = decisions.logs
    other = logs.sides[1 - side]
    version = other.matching.ahead.get(owner)
    if version is None or not any(change.kind == "leave" for change in other.without_twins(owner)):
        return
    places = {other.matching.back.get(child): at for at, child in enumerate(version.children)}
    for change in filter(logs.is_own, logs.sides[side].by_owner[owner]):
        near = owner.children[max(0, change.start - 2) : change.start + 2]
        row = [places[node] for node in near if node in places and node.is_element]
        is_turned = len(row) >= _TURNED and all(a == b + 1 for a, b in pairwise(row))
        is_placed = (
            change.follows or insertion(change).rank[1] == 0 or is_unordered(logs, change.node)
        )
        if is_turned and not is_placed and change not in decisions.holding:
            message = f"{SIDES[side]} added it to a list that {SIDES[1 - side]} reversed"
            decisions.add(
                doubt((None, *decisions.sources([change])), change.node, message), [change]
            )


def _doubt_repurposed(decisions: Decisions, owner: Node, side: int) -> None:
    """The other side changed what a list says of its entries, and replaced every one of them."""
    logs = decisions.logs
    log, other = logs.sides[side], logs.sides[1 - side]
    mine = {(change.attribute, change.new) for change in log.without_twins(owner)}
    rewrite = [change for change in other.without_twins(owner) if not change.is_spelling]
    if not any(c.attribute and c.old and (c.attribute, c.new) not in mine for c in rewrite):
        return
    added = [c for c in log.by_owner[owner] if logs.is_own(c) and c not in decisions.holding]
    tags = {change.node.name for change in added}
    entries = [child for child in owner.children if child.is_element]
    guessed = set(other.matching.guessed()) if entries else set()
    is_refilled = any(node.name in tags for node in other.matching.ahead[owner].children)
    if is_refilled and entries and all(n in other.deletion_of or n in guessed for n in entries):
        message = (
            f"{SIDES[1 - side]} changed it and all its entries, and {SIDES[side]} added one to it"
            " as it was"
        )
        decision = doubt(decisions.values(owner), owner, message, is_firm=False)
        decisions.add(decision.propose(), added)


def _new_homes(logs: Logs, log: Log) -> Homes:
    """For the content of each node that a side brought in, the lists that got it. None stands for
    any that is new."""
    homes: Homes = {}
    for top, change in log.arrival_of.items():
        for at, node in enumerate(log.matching.ahead.get(top, top).walk()):
            homes.setdefault(logs.identity.content(node), set()).add(None if at else change.owner)
    return homes


def _doubt_brackets(decisions: Decisions, owner: Node, side: int) -> None:
    """Instructions such as <?if?> and <?endif?> enclose their siblings as an element would."""
    logs, children, content = decisions.logs, owner.children, decisions.logs.identity.content
    log, other = logs.sides[side], logs.sides[1 - side]
    if owner not in other.by_owner or owner in logs.texts:
        return
    brackets = [
        c for c in log.by_owner.get(owner, ()) if _is_bracket(c.node) and not logs.is_shared(c)
    ]
    places = [change.start for change in brackets]
    for at, child in enumerate(children):
        is_reworded = _is_bracket(child) and child in log.by_owner
        if is_reworded and content(logs.version(1 - side, child) or child) == content(child):
            brackets += log.by_owner[child]
            ends = (n for n in range(at, len(children)) if children[n].source.startswith("<?end"))
            places += at + 1, next(ends, len(children))
    inside = [
        change
        for change in other.by_owner[owner]
        if places and (logs.is_own(change) or change.kind in ("move", "leave"))
        if min(places) <= change.start <= max(places) - (change.kind == "leave")
    ]
    if inside:
        message = (
            f"{SIDES[side]} changed what an instruction encloses,"
            f" and {SIDES[1 - side]} added or moved something there"
        )
        decision = doubt(decisions.values(owner), owner, message, is_firm=False)
        own = [
            c
            for c in log.by_owner.get(owner, ())
            if min(places) <= c.start <= max(places) and not c.is_spelling
        ]
        decisions.add(decision, brackets + own + inside)


def _is_bracket(node: Node) -> bool:
    return node.name == INSTRUCTION and bool(re.match(_BRACKET, node.source))
