"""Read the keys of a long list with one pattern, which is learnt from one of its entries."""

from __future__ import annotations

import re
from collections.abc import Callable

from gitot.policy.keys import Label, compared
from gitot.policy.rules import Policy
from gitot.syntax.tags import cut_at_values, readable
from gitot.syntax.tree import Node


def stencil_of(
    policy: Policy, model: Node, read: Callable[[Node], Label | None]
) -> Callable[[str], Label | None] | None:
    """What `read` gives for the source of a sibling whose tag differs only in its values."""
    if not (model.is_element and (cut := cut_at_values(model.start)) and _is_plain(policy, model)):
        return None
    # Which values make the key shows in an empty copy that has their numbers instead.
    spelling = cut[::2]
    cut[1::2] = [f"\0{number}" for number in range(1, len(spelling))]
    label = read(Node(model.name, "", '"'.join(cut), model.parent))
    groups = {value: number for number, value in enumerate([*cut[1::2], ""], 1)}
    if not label or not any(label[2]) or not groups.keys() >= {*label[2]}:
        return None
    name, parts, numbers = label[0], label[1], [groups[value] for value in label[2]]
    match = re.compile('"([^"]*)"'.join(map(re.escape, spelling)) + "()").match
    ignored = policy.of(model).value("ignore", [])

    def stencil(source: str) -> Label | None:
        found = match(source)
        if found is None:
            return None
        values = tuple(map(found.group, numbers))
        if ignored or "&" in source or "\r" in source:
            values = tuple([compared(readable(value), ignored) for value in values])
        return name, parts, values

    return stencil


def _is_plain(policy: Policy, model: Node) -> bool:
    """Whether no rule looks further than the form of the tag, or takes only part of a value."""
    settings = policy.of(model)
    if settings.value("kind", "").startswith("@") or not policy.goes_by_form(model):
        return False
    return "key" not in settings or all(part.is_plain_attribute for part in settings["key"].key)
