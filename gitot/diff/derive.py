"""Turn matchings into logs: the changes of each side, node by node."""

from __future__ import annotations

from collections.abc import Sequence
from sys import intern

from gitot.diff.changes import Change, Logs, respelling
from gitot.diff.children import derive_children
from gitot.diff.text import derive_text, is_blank_value
from gitot.match.descent import match_sides
from gitot.match.identity import Identity
from gitot.match.matching import Matching
from gitot.ot.operations import Set
from gitot.policy.rules import Policy
from gitot.syntax.tags import changed_values, meaning, tag_fields
from gitot.syntax.tree import CDATA, DOCUMENT, PAIR, Node
from gitot.syntax.wellformed import SPACE

_MOST_INLINE = 100  # children; more are a list on one line, not a sentence


def derive(base: Node, sides: list[Node], policy: Policy) -> Logs:
    """The logs that lead from a base document to one side, or to each of two."""
    identity = Identity(policy, [base, *sides])
    matchings = match_sides(base, sides, identity)
    logs = Logs(base, matchings, identity)
    pending = []
    for node in {node: None for matching in matchings for node in _involved(matching)}:
        if matchings[0].only_passes(node) and matchings[-1].only_passes(node):
            logs.cells[node] = node.outline
        else:
            pending.append(node)
    # The list grows by the shells that the visits make.
    for owner in pending:
        pending += _visit(logs, owner)
    return logs


def _involved(matching: Matching) -> list[Node]:
    """The changed nodes, and the deleted ones that something was moved out of."""
    nodes = dict(matching.changed)
    for moved in matching.moved:
        for ancestor in moved.ancestors():
            if ancestor in nodes:
                break
            nodes[ancestor] = None
    return list(nodes)


def _visit(logs: Logs, owner: Node) -> list[Node]:
    """Record each side's changes to one node; returns the shells that they insert."""
    versions: dict[int, Node] = {}
    for side, log in enumerate(logs.sides):
        matching = log.matching
        if owner in matching.reformatted:
            rewritten = Set("source", owner.source, matching.ahead[owner].source)
            log.record(respelling(side, owner).add(rewritten))
            logs.cells[owner] = ()
            return []
        if owner in matching.changed:
            versions[side] = version = matching.ahead[owner]
            if owner.name[0] != "#" and (owner.start != version.start or owner.end != version.end):
                for change in _tag_changes(side, owner, version):
                    log.record(change)
    if owner.is_leaf and all(v.is_leaf and v.tail == owner.tail for v in versions.values()):
        logs.cells[owner] = ()
        return []
    if _is_text(logs, owner, list(versions.values())):
        return derive_text(logs, owner, versions)
    return derive_children(logs, owner, versions)


def _is_text(logs: Logs, owner: Node, versions: list[Node]) -> bool:
    """Whether the node's content merges as text, where whitespace and neighbours count."""
    nodes = [owner, *versions]
    if owner.name in (DOCUMENT, PAIR):
        return False
    if owner.tail.strip(SPACE):
        return True
    return (
        not owner.is_element
        or any(_spaces_differ(owner, version) for version in versions)
        or any(node.has_text or CDATA in [c.name for c in node.children] for node in nodes)
        or is_blank_value(nodes)
        or (logs.policy.preserves(logs.real(owner)) and not _is_one_element_a_line(nodes))
    )


def _is_one_element_a_line(versions: list[Node]) -> bool:
    children = [child for node in versions for child in node.children]
    return bool(children) and all("\n" in child.lead for child in children)


def _spaces_differ(old: Node, new: Node) -> bool:
    """Whether a space came or went between inline elements, which joins or parts their words."""
    olds, news = old.children, new.children
    if len(olds) != len(news) or len(olds) > _MOST_INLINE or old.tail or new.tail:
        return False
    pairs = zip(olds[1:], news[1:])
    return any({one.lead, other.lead} == {"", " "} and one.tail.strip() for one, other in pairs)


def _tag_changes(side: int, owner: Node, version: Node) -> list[Change]:
    changes: list[Change] = []
    spelling: Change | None = None
    for field, before, after in _changed_fields(owner, version):
        if field == "name" or field[0] == "@":
            change = Change("rename" if field == "name" else "attribute", side, owner)
            change.attribute = intern(field[1:]) if field[0] == "@" else None
            change.old, change.new = before, after
            change.is_spelling = same_value(before, after)
            changes.append(change.add(Set(field, before, after)))
        elif after is not None:
            # A removed attribute keeps its spelling, in case the removal is taken back.
            spelling = (spelling or respelling(side, owner)).add(Set(field, before, after))
    return [*changes, spelling] if spelling else changes


def _changed_fields(old: Node, new: Node) -> Sequence[tuple[str, str | None, str | None]]:
    if old.end == new.end and (values := changed_values(old.start, new.start)):
        return values
    one, other = tag_fields(old.name, old.start, old.end), tag_fields(new.name, new.start, new.end)
    return [(f, one.get(f), other.get(f)) for f in one | other if one.get(f) != other.get(f)]


def same_value(one: str | None, other: str | None) -> bool:
    """Whether two spellings of an attribute value mean the same, re-indentation aside."""
    if one is None or other is None:
        return one is other
    if "\n" in one or "\n" in other:
        one, other = (" ".join(line.strip(" \t\r") for line in v.split("\n")) for v in (one, other))
    return meaning(one) == meaning(other)
