"""The keys, ids and references that the changes state or withdraw.

Only a value that several changes bear on can be at odds in the result and in no version. So the
check reads no more than the nodes that mention one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from collections.abc import Set as AbstractSet
from functools import cached_property

from gitot.diff.changes import Change, Log, Logs
from gitot.policy.labels import PLACEHOLDER
from gitot.syntax.tree import Node, parse_trusted
from gitot.validate.census import Census
from gitot.validate.facts import CLAIM, REFERENCE, TARGET, Fact

TYPE_CHECKING = False
if TYPE_CHECKING:
    from gitot.syntax.folding import Scanner

_MOST_SEARCHES = 400  # passes over a text, from which reading every node is as quick


class Stake:
    """One fact that a side added or removed. `change` is None if no single one did that."""

    __slots__ = ("change", "fact", "is_added", "side")

    def __init__(self, fact: Fact, side: int, is_added: bool, change: Change | None) -> None:
        self.fact, self.side, self.is_added, self.change = fact, side, is_added, change


class Stakes:
    def __init__(self, logs: Logs, census: Census) -> None:
        self.census = census
        self._scanner: Scanner | None = None
        by_value: dict[str, list[Stake]] = {}
        for side in (0, 1):
            for stake in _stakes_of(logs, census, side):
                by_value.setdefault(stake.fact[2], []).append(stake)
        self.by_value = {
            value: stakes
            for value, stakes in by_value.items()
            if len({stake.change or stake for stake in stakes}) > 1
        }

    def may_clash(self) -> bool:
        """Whether both sides made one claim, or one refers to what the other removed."""
        for stakes in self.by_value.values():
            stated = {(*stake.fact[:2], stake.side, stake.is_added) for stake in stakes}
            for kind, scope, side, is_added in stated:
                rival = (CLAIM, scope, 1 - side, True), (TARGET, scope, 1 - side, False)
                if is_added and kind != TARGET and rival[kind == REFERENCE] in stated:
                    return True
        return False

    def lie_in(self, changes: AbstractSet[Change]) -> bool:
        """Whether any of some changes may bear on a value that another change bears on too."""
        causes = {stake.change for stakes in self.by_value.values() for stake in stakes}
        return bool(changes) and (None in causes or not causes.isdisjoint(changes))

    def parse(self, text: str) -> Node:
        """A document, folded wherever it mentions no value at stake."""
        spelled = str.casefold if "ignore" in self.census.policy.uses else str
        words = self._words
        if "" in words or len(words) > _MOST_SEARCHES or len(spelled(text)) != len(text):
            return parse_trusted(text)
        if self._scanner is None:
            from gitot.syntax.folding import Scanner

            words = {*map(spelled, words), "&#"}  # a character reference could spell any word
            self._scanner = Scanner(text, lambda part: _mentions(spelled(part), words))
        return self._scanner.parse(text)

    @cached_property
    def _words(self) -> set[str]:
        return {_longest_word(self.census.written.get(value, [value])) for value in self.by_value}


def _longest_word(values: Iterable[str]) -> str:
    return max(re.findall(r"\w+", " ".join(values)), key=len, default="")


def _mentions(text: str, words: set[str]) -> list[int]:
    return sorted(at for word in words for at in _places(text, word))


def _places(text: str, word: str) -> Iterator[int]:
    at = text.find(word)
    while at >= 0:
        if not (word[-1].isdigit() and text[at + len(word) : at + len(word) + 1].isdigit()):
            yield at  # "r5" is not mentioned by "r50"
        at = text.find(word, at + len(word))


def _stakes_of(logs: Logs, census: Census, side: int) -> Iterator[Stake]:
    log = logs.sides[side]
    matching = log.matching

    def stated(nodes: Iterable[Node]) -> dict[Fact, None]:
        return {
            (
                kind,
                matching.back.get(scope, scope) if isinstance(scope, Node) else scope,
                what,
            ): None
            for node in nodes
            for kind, scope, what in census.facts(node)
        }

    for node, change in log.arrival_of.items():
        if node not in matching.ahead and node in logs.sides[1 - side].arrival_of:
            continue  # both sides have it as it is, so whatever it breaks is not the merge's doing
        # What a moved node or a shell holds has changes of its own.
        cause = None if node in matching.ahead else change
        facts = stated(matching.ahead.get(node, node).walk())
        yield from (Stake(fact, side, True, cause) for fact in facts)
    for node, change in log.deletion_of.items():
        yield from (Stake(fact, side, False, change) for fact in stated(node.walk()))
    for node in _in_new_surroundings(logs, census, log):
        before, after = stated(node.walk()), stated(matching.ahead[node].walk())
        for fact in before | after:
            if (fact in before) != (fact in after):
                yield Stake(fact, side, fact in after, None)
    label = logs.identity.label

    def is_idle(change: Change) -> bool:
        is_unread = change.attribute and not census.may_read(change.attribute)
        return bool(is_unread) and PLACEHOLDER not in change.owner.start

    for node in matching.changed:
        version = matching.ahead[node]
        if node in matching.reformatted or node in logs.shells or node.parent is None:
            continue
        if node in matching.passed and node not in matching.in_place:
            continue  # on the way down a deep tree
        if node.start == version.start and not (census.reads_text or census.inferred):
            continue
        edits = log.by_owner.get(node)
        if edits and all(map(is_idle, edits)) and node.is_leaf:
            continue
        is_retagged = node.start != version.start or label(node) != label(version)
        if is_retagged or census.reads_inside(node):
            before, after = stated([node]), stated([version])
            for fact in () if before == after else before | after:
                if (fact in before) != (fact in after):
                    yield Stake(fact, side, fact in after, _only_edit(log, node))


def _in_new_surroundings(logs: Logs, census: Census, log: Log) -> Iterator[Node]:
    """The outermost nodes in which other rules now apply, and those under another parent. What
    they hold may state something else without having changed."""
    ahead = log.matching.ahead
    yield from (n for n in log.departure_of if log.arrival_of[n].owner is not n.parent)
    for node in log.matching.changed:
        if node.parent and not (node.is_leaf or node in logs.shells):
            if node.start != ahead[node].start or logs.policy.tests_children:
                if not census.treats_alike(node, ahead[node]):
                    if census.treats_alike(node.parent, ahead[node].parent or node):
                        yield node


def _only_edit(log: Log, node: Node) -> Change | None:
    edits = [change for change in log.by_owner.get(node, ()) if not change.is_spelling]
    return edits[0] if len(edits) == 1 and edits[0].kind in ("attribute", "text") else None
