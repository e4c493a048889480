"""Match two trees, from the root down."""

from __future__ import annotations

from gitot.diff.identity import Identity
from gitot.diff.matching import Matching
from gitot.diff.siblings import Siblings
from gitot.syntax.tree import Node


def match(base: Node, side: Node, identity: Identity) -> Matching:
    matching = Matching(identity)
    matching.pair(base, side)
    # Pairing by place waits until moves have had their turn, and may lay open more of them.
    unsettled = _descend(matching, by_place=False)
    _pair_across_parents(matching, unsettled)
    for siblings in unsettled:
        siblings.pair_by_place()
    if more := _descend(matching, by_place=True):
        _pair_across_parents(matching, unsettled + more)
        _descend(matching, by_place=True)
    return matching


def open_reformatted(matching: Matching, node: Node) -> list[Node]:
    """Pair the children of a node whose whitespace alone changed; returns those that changed."""
    del matching.reformatted[node]
    children = matching.identity.policy.children
    for old, new in zip(children(node), children(matching.ahead[node])):
        matching.pair(old, new)
    _descend(matching, by_place=True)
    return [child for child in node.children if child in matching.reformatted]


def _descend(matching: Matching, by_place: bool) -> list[Siblings]:
    """Pair children all the way down; returns the lists in which some are left over."""
    unsettled = []
    while matching.unopened:
        old = matching.unopened.pop()
        new = matching.ahead[old]
        if old.children or new.children:
            siblings = Siblings(matching, old, new)
            siblings.pair_surely()
            if by_place:
                siblings.pair_by_place()
            siblings.left()
            if siblings.old or siblings.new:
                unsettled.append(siblings)
    return unsettled


def _pair_across_parents(matching: Matching, unsettled: list[Siblings]) -> None:
    lost = [n for siblings in unsettled for n in siblings.old if n not in matching.ahead]
    found = [n for siblings in unsettled for n in siblings.new if n not in matching.back]
    if lost and found:
        from gitot.diff.moves import Moves

        Moves(matching, lost, found).pair()
