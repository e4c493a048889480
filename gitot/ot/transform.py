"""Transformation and compensation of one node's logs, each in one sweep."""

from __future__ import annotations

from collections.abc import Container, Iterable
from operator import attrgetter

from gitot.ot.operations import Insert, Operation, Set, Toggle, by_type, position, toggle

# The tie-break. It reads content and never the side, so both sides reach the same order.
turn = attrgetter("at", "rank", "items")


def transform(log: Iterable[Operation], other: Iterable[Operation]) -> list[Operation]:
    """`log`, rewritten to run after `other`, which was made from the same state."""
    inserts, toggles, sets = by_type(log)
    other_inserts, _, other_sets = by_type(other)
    moved_inserts, repeats = _inserts_after(inserts, other_inserts)
    moved_toggles = sorted(_toggles_after(toggles, other_inserts) + repeats, key=position)
    return [*moved_inserts, *moved_toggles, *_sets_after(sets, other_sets)]


def compensate(log: Iterable[Operation]) -> list[Operation]:
    """The log that takes `log` back when it runs right after it.

    A deletion is taken back by Undelete: a fresh Insert would stand in the wrong place among
    what others have inserted meanwhile.
    """
    inserts, toggles, sets = by_type(log)
    undone: list[Toggle] = []
    shift = 0
    for insert in inserts:
        undone += toggle(insert.at + shift, len(insert.items), -insert.visibility, insert.cause)
        shift += len(insert.items)
    for done in _toggles_after(toggles, inserts):
        undone += toggle(done.at, done.count, -done.delta, done.cause)
    undone.sort(key=position)
    return [*undone, *(Set(done.field, done.new, done.old, done.cause) for done in sets)]


def cancel(log: Iterable[Operation], causes: Container[object]) -> list[Operation]:
    """The log followed by the compensation of some operations, as one log.

    What they insert is born a tombstone, so the list keeps every cell and positions agree.
    """
    kept = []
    for each in log:
        if each.cause not in causes:
            kept.append(each)
        elif isinstance(each, Insert):
            kept.append(Insert(each.at, each.items, each.rank, 0, each.cause))
    return kept


def _inserts_after(
    inserts: list[Insert], others: list[Insert]
) -> tuple[list[Insert], list[Toggle]]:
    moved: list[Insert] = []
    repeats: list[Toggle] = []
    passed = shift = 0
    turns = [*map(turn, others)]
    for insert, its_turn in zip(inserts, map(turn, inserts)):
        while passed < len(turns) and turns[passed] < its_turn:
            shift += len(others[passed].items)
            passed += 1
        at = insert.at + shift
        if passed < len(turns) and turns[passed] == its_turn:
            # Both made this insertion. It is made once and counted twice, so that it stays
            # when only one of them takes it back.
            repeats += toggle(at, len(insert.items), insert.visibility, insert.cause)
            shift += len(insert.items)
            passed += 1
        else:
            moved.append(Insert(at, insert.items, insert.rank, insert.visibility, insert.cause))
    return moved, repeats


def _toggles_after(toggles: list[Toggle], inserts: list[Insert]) -> list[Toggle]:
    """Each toggle shifted past the inserted cells, and cut in two around those in its midst."""
    moved: list[Toggle] = []
    passed = shift = 0
    for each in toggles:
        start, end = each.at, each.at + each.count
        while passed < len(inserts) and inserts[passed].at < end:
            cut = inserts[passed].at
            if cut > start:
                moved += toggle(start + shift, cut - start, each.delta, each.cause)
                start = cut
            shift += len(inserts[passed].items)
            passed += 1
        moved += toggle(start + shift, end - start, each.delta, each.cause)
    return moved


def _sets_after(sets: list[Set], others: list[Set]) -> list[Set]:
    """Of two values for one field the greater stays; whether that may stand is for the caller."""
    rivals = {other.field: other.new for other in others}
    kept = []
    for each in sets:
        if each.field not in rivals:
            kept.append(each)
        elif _weight(each.new) > _weight(rivals[each.field]):
            kept.append(Set(each.field, rivals[each.field], each.new, each.cause))
    return kept


def _weight(value: str | None) -> tuple[bool, str]:
    return value is not None, value or ""
