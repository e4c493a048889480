"""A stray word in a list of elements is a slip, and does not turn the list into prose."""

from __future__ import annotations

from gitot.policy.rules import Policy
from gitot.syntax.tree import CDATA, TEXT, Node
from gitot.syntax.wellformed import SPACE

_FEWEST_CHILDREN = 8


def comparable_children(policy: Policy, old: Node, new: Node) -> tuple[list[Node], list[Node]]:
    """The children of two versions of a node. In a long list, stray text is a child too."""
    if len(old.children) >= _FEWEST_CHILDREN and (old.has_text or new.has_text):
        on_own_line = sum("\n" in child.lead and child.lead.isspace() for child in old.children)
        is_list = on_own_line >= 0.85 * len(old.children) or TEXT in _names(old)
        if (
            is_list
            and CDATA not in _names(old)
            and policy.of(old).value("whitespace") != "preserve"
        ):
            lift_text(old)
            lift_text(new)
    return old.children, new.children


def _names(node: Node) -> set[str]:
    return {child.name for child in node.children}


def lift_text(node: Node) -> None:
    children = []

    def lift(data: str) -> str:
        """Make a child of the text in some character data; returns the whitespace after it."""
        text = data.strip(SPACE)
        if not text:
            return data
        lead, _, after = data.partition(text)
        children.append(Node(TEXT, lead, text, node).fill("", [], text, ""))
        return after

    for child in node.children:
        child.lead = lift(child.lead)
        children.append(child)
    tail = lift(node.tail)
    node.fill(node.start, children, tail, node.end)
