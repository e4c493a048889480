"""Read the keys of a long list with a few patterns, each learnt from one of its entries."""

from __future__ import annotations

import re
from collections.abc import Callable

from gitot.policy.keys import Label, compared
from gitot.policy.rules import Policy
from gitot.syntax.tree import Node

_KEY_SETTINGS = frozenset(("key", "ignore", "kind"))
_VALUE_OR_TEXT = r"""((?<==")[^"<]*+(?=")|(?<=>)[ \t\r\n]*+[^<]++)"""
# What may stand in for a value or a text. One in the key must read as it is written.
_ANY = {'"': '[^"]*+', ">": r"[ \t\r\n]*+[^<]++"}
_KEYED = {'"': r'([^"&\r]*+)', ">": r"(?!\s)([^<&\r]++)(?<!\s)"}


class Stencil:
    """`match` accepts the siblings that differ from a model only in their values and texts."""

    def __init__(
        self, pattern: str, label: Label | None, groups: list[int], ignored: list[str]
    ) -> None:
        self.match = re.compile(pattern).match
        self._label, self._groups, self._ignored = label, groups, ignored

    def label(self, found: re.Match[str]) -> Label | None:
        if self._label is None or not self._groups:
            return self._label
        values = found.group(0, *self._groups)[1:]
        if self._ignored:
            values = tuple([compared(value, self._ignored) for value in values])
        return self._label[0], self._label[1], values


def stencil_of(policy: Policy, model: Node, read: Callable[[Node], Label | None]) -> Stencil | None:
    """One that gives what `read` gives, unless a rule looks at values, or at only part of one."""
    settings = policy.of(model)
    key = settings["key"].key if "key" in settings else []
    if not model.is_element or not policy.goes_by_form(model, _KEY_SETTINGS):
        return None
    if settings.value("kind", "").startswith("@") or not all(part.is_whole for part in key):
        return None
    ignored = settings.value("ignore", [])
    if all(part.is_own_attribute for part in key):
        by_tag = _learnt(model, model.start, read, ignored, needs_key=not settings.get("key"))
        if by_tag:
            return by_tag
    # Pairs and stray text become children of their own, which a copy would lack.
    if "pairs" in policy.uses or model.children and model.has_text:
        return None
    return _learnt(model, model.source, read, ignored, needs_key=False)


def _learnt(
    model: Node,
    markup: str,
    read: Callable[[Node], Label | None],
    ignored: list[str],
    needs_key: bool,
) -> Stencil | None:
    """Which values make the key shows in a copy that has their numbers instead."""
    cut = re.split(_VALUE_OR_TEXT, markup)
    spelling = cut[::2]
    if not _is_plain("".join(spelling)):
        return None
    cut[1::2] = marks = [f"\0{number}" for number in range(1, len(spelling))]
    label = read(Node(model.name, "", "".join(cut), model.parent))
    values = label[2] if label else ()
    if needs_key and not any(values) or not {*values} <= {*marks, ""}:
        return None
    slots = [(_KEYED if m in values else _ANY)[s[-1]] for s, m in zip(spelling, marks)]
    pattern = "".join(re.escape(s) + slot for s, slot in zip(spelling, [*slots, "()"]))
    groups = [*filter(values.__contains__, marks), ""]
    return Stencil(pattern, label, [groups.index(value) + 1 for value in values], ignored)


def _is_plain(spelling: str) -> bool:
    """Whether the cuts fell between the right quotes, and no value binds a prefix."""
    is_cut_right = spelling.count('"') == 2 * spelling.count('=""')
    return is_cut_right and "'" not in spelling and "xmlns" not in spelling
