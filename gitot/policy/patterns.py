"""The XPath subset that selects elements and attributes."""

from __future__ import annotations

import re

from gitot.errors import PolicyError
from gitot.syntax.namespaces import XML, namespace_of
from gitot.syntax.tags import local_name, readable
from gitot.syntax.tree import PAIR, Node

_NAME = r"""[^\s/@\[\]|='"()]+"""
_STEP = re.compile(rf"\s*(/{{0,2}})(@?)({_NAME})")
_PREDICATE = rf"""\[\s*(@?)({_NAME})\s*(?:=\s*(?:'([^']*)'|"([^"]*)")\s*)?]"""


class Step:
    """One name test. `following` is the next step of its path, and None after the last."""

    __slots__ = ("attribute", "deep", "following", "local", "namespace", "predicates", "value")

    def __init__(self, attribute: bool, name: str, namespaces: dict[str, str]) -> None:
        prefix, _, self.local = name.rpartition(":")
        if not self.local or ":" in prefix or self.local[0] in ".-0123456789":
            raise PolicyError(f"{name!r} is not a name")
        if prefix and prefix != "xml" and prefix not in namespaces:
            raise PolicyError(f"the prefix {prefix!r} is not in the [namespaces] table")
        self.namespace = namespaces.get(prefix, XML) if prefix else None
        self.attribute = attribute
        self.deep = False
        self.following: Step | None = None
        self.predicates: list[Step] = []
        self.value: str | None = None

    def names(self, node: Node, name: str) -> bool:
        """Whether this step names `name`, which is a node's own or one of its attributes'."""
        prefix, _, local = name.rpartition(":")
        if self.local != local and self.local != "*":
            return False
        if self.attribute and "xmlns" in (prefix, name) and self.local != "*":
            return False
        if self.namespace is None:
            return True
        return bool(prefix or not self.attribute) and namespace_of(node, prefix) == self.namespace

    def accepts(self, node: Node) -> bool:
        return self.names(node, node.name) and all(p.holds(node) for p in self.predicates)

    def holds(self, node: Node) -> bool:
        if not self.attribute:
            found = [c.text for c in elements(node) if self.names(c, c.name)]
        elif self.local == "*" or self.local in node.start:
            found = [readable(v) for name, v in node.attributes.items() if self.names(node, name)]
        else:
            return False
        return bool(found) if self.value is None else self.value in found


def elements(node: Node) -> list[Node]:
    """A node's child elements, whether or not a policy has paired them."""
    nested = (child.children if child.name == PAIR else (child,) for child in node.children)
    return [child for group in nested for child in group if child.is_element]


def parse_pattern(pattern: str, namespaces: dict[str, str]) -> list[Step]:
    """The first step of each alternative."""
    firsts, at = [], 0
    last: Step | None = None
    while found := _STEP.match(pattern, at):
        if last and (last.attribute or not found[1]):
            break
        step = Step(bool(found[2]), found[3], namespaces)
        step.deep = found[1] != "/"
        at = found.end()
        while pattern.startswith("[", at) and not step.attribute:
            if not (test := re.compile(_PREDICATE).match(pattern, at)):
                raise _unexpected(pattern, at)
            predicate = Step(bool(test[1]), test[2], namespaces)
            predicate.value = test[4] if test[3] is None else test[3]
            step.predicates.append(predicate)
            at = test.end()
        if last:
            last.following = step
        else:
            firsts.append(step)
        last = step
        rest = pattern[at:].lstrip()
        if not rest:
            return firsts
        if rest[0] == "|":
            at, last = len(pattern) - len(rest) + 1, None
    raise _unexpected(pattern, at)


def _unexpected(pattern: str, at: int) -> PolicyError:
    return PolicyError(
        f"cannot read the pattern {pattern!r} from character {at + 1}; "
        "patterns use / // * name @attr [@a='v'] [child='v'] and |"
    )


class Matcher:
    """Many patterns at once. It works down from the root, so depth costs nothing extra."""

    def __init__(self, patterns: list[list[Step]]) -> None:
        self._index_of: dict[Step, int] = {}
        self._anywhere: dict[tuple[bool, str], list[Step]] = {}
        self._at_root: list[Step] = []
        self._seen: dict[Node, tuple[list[Step], list[int]]] = {}
        for index, firsts in enumerate(patterns):
            for step in firsts:
                if step.deep:
                    self._anywhere.setdefault((step.attribute, step.local), []).append(step)
                else:
                    self._at_root.append(step)
                while step.following:
                    step = step.following
                self._index_of[step] = index

    def matches(self, node: Node, attribute: str | None = None) -> list[int]:
        """The numbers of the patterns that select a node, or one of its attributes."""
        waiting, matched = self._state(node)
        if attribute is None:
            return matched
        steps = [step for step in waiting if step.attribute] + self._starting(True, attribute)
        return sorted({self._index_of[step] for step in steps if step.names(node, attribute)})

    def _starting(self, attribute: bool, name: str) -> list[Step]:
        named = self._anywhere.get((attribute, local_name(name)), [])
        return named + self._anywhere.get((attribute, "*"), [])

    def _state(self, node: Node) -> tuple[list[Step], list[int]]:
        """The steps that wait below a node, and the patterns that end on it."""
        unseen = []
        while node not in self._seen and node.parent is not None:
            unseen.append(node)
            node = node.parent
        state = self._seen.get(node) or (self._at_root, [])
        for node in reversed(unseen):
            state = self._seen[node] = self._advance(state[0], node)
        return state

    def _advance(self, waiting: list[Step], node: Node) -> tuple[list[Step], list[int]]:
        if not node.is_element:
            return waiting, []
        below, matched = [step for step in waiting if step.deep], set()
        for step in waiting + self._starting(False, node.name):
            if not step.attribute and step.accepts(node):
                if step.following is None:
                    matched.add(self._index_of[step])
                elif step.following not in below:
                    below.append(step.following)
        return below, sorted(matched)
