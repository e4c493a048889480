"""Which node of one side is which node of the base."""

from __future__ import annotations

from gitot.diff.identity import Identity
from gitot.syntax.tree import Node, same


class Matching:
    """The pairs found so far. Nothing below a pair with equal source is listed.

    `changed` holds the base nodes whose partner's source differs. Those in `reformatted` differ
    only in whitespace, and their children are paired only when someone asks.
    """

    def __init__(self, identity: Identity) -> None:
        self.identity = identity
        self.ahead: dict[Node, Node] = {}
        self.back: dict[Node, Node] = {}
        self.changed: dict[Node, None] = {}
        self.reformatted: dict[Node, None] = {}
        self.unopened: list[Node] = []  # changed, with children still to be paired
        self.carriers: set[Node] = set()  # nodes of either tree with a moved node below them
        self.moved: list[Node] = []  # base nodes that were paired across parents

    def pair(self, old: Node, new: Node) -> None:
        self.ahead[old], self.back[new] = new, old
        carries = old in self.carriers or new in self.carriers
        if carries or not same(old, new):
            self.changed[old] = None
            if not carries and _only_whitespace_differs(old, new):
                self.reformatted[old] = None
            else:
                self.unopened.append(old)

    def pair_moved(self, old: Node, new: Node) -> None:
        self.moved.append(old)
        for node in (old, new):
            for ancestor in node.ancestors():
                if ancestor in self.carriers:
                    break
                self.carriers.add(ancestor)
        self.pair(old, new)

    def version(self, node: Node) -> Node | None:
        """What a base node became, or None if this side deleted it."""
        if node in self.ahead:
            return self.ahead[node]
        paired = next((each for each in node.ancestors() if each in self.ahead), None)
        intact = paired is not None and (paired not in self.changed or paired in self.reformatted)
        return node if intact else None


def _only_whitespace_differs(old: Node, new: Node) -> bool:
    one, other = old.digest, new.digest
    if isinstance(one, int) or isinstance(other, int) or old.parent is None:
        return False
    return len(one) < 20_000 and "\n" in one and one.split() == other.split()
