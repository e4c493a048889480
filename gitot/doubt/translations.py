"""An element with `xml:lang` translates the like sibling above it that has none."""

from __future__ import annotations

from collections.abc import Iterator

from gitot.decide.decisions import SIDES, Decisions, doubt
from gitot.diff.changes import Change, Log
from gitot.syntax.tree import Node

LANGUAGE = "xml:lang"


def doubt_translations(decisions: Decisions) -> None:
    logs = decisions.logs
    lists = logs.contested_lists()
    if not lists or not any(LANGUAGE in side.source for side in logs.versions(logs.base)[1:]):
        return
    for owner in lists:
        for side in (logs.first, 1 - logs.first):
            for at, change in _translations(logs.sides[side], owner):
                if logs.is_own(change) and change not in decisions.holding:
                    _doubt_translation(decisions, at, change)


def _translations(log: Log, owner: Node) -> Iterator[tuple[int, Change]]:
    """Each new translation of a base node, with the place of that node."""
    if not any(c.kind == "insert" and LANGUAGE in c.node.start for c in log.by_owner[owner]):
        return
    children, source = owner.children, None
    for at, child in enumerate(children):
        if source is None or not _translates(child, children[source]):
            source = None if child in log.deletion_of or child in log.departure_of else at
        for change in log.arrivals_at(owner, at + 1):
            if source is not None and _translates(change.node, children[source]):
                yield source, change
            else:
                source = None


def _translates(node: Node, source: Node) -> bool:
    """Whether the language is all that sets the two start tags apart."""
    if node.name != source.name or LANGUAGE not in node.attributes or LANGUAGE in source.attributes:
        return False
    return source.attributes | {LANGUAGE: node.attributes[LANGUAGE]} == node.attributes


def _doubt_translation(decisions: Decisions, at: int, change: Change) -> None:
    logs, children = decisions.logs, change.owner.children
    other, source = logs.sides[1 - change.side], children[at]
    if gone := other.deletion_of.get(source) or other.departure_of.get(source):
        deed = "removed" if gone.kind == "delete" else "moved"
        _add(decisions, [change], f"{SIDES[change.side]} translated what {SIDES[gone.side]} {deed}")
        return
    end = change.start
    while end < len(children) and _translates(children[end], source):
        end += 1
    runs = (other.arrivals_at(change.owner, place) for place in range(at + 1, end + 1))
    for rival in (c for run in runs for c in run if logs.is_own(c) and c.node.name == source.name):
        if not _translates(rival.node, source):
            if rival.start <= change.start:
                message = f"{SIDES[rival.side]} added one between a text and its new translation"
                _add(decisions, [change, rival], message)
            return
        if rival.node.attributes == change.node.attributes:
            _add(decisions, [change, rival], "both sides translated it into one language")
            return


def _add(decisions: Decisions, changes: list[Change], message: str) -> None:
    decision = doubt((None, *decisions.sources(changes)), changes[0].node, message)
    decisions.add(decision, changes)
