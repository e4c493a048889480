"""What can be wrong with one well-formed document: its keys, ids, references and prefixes."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator

from gitot.diff.identity import Identity, Label
from gitot.policy.patterns import Matcher
from gitot.policy.rules import Policy, Rule, Settings
from gitot.syntax.tags import readable
from gitot.syntax.tree import PAIR, Node, parse_trusted
from gitot.syntax.wellformed import flaw


class Fault:
    """One violation. Its message holds no position, so it can be recognised in another version."""

    def __init__(self, message: str, line: int = 1, column: int = 1) -> None:
        self.message, self.line, self.column = message, line, column


def syntax_faults(text: str) -> tuple[list[Fault], bool]:
    """The faults of syntax and namespaces, and whether the text can still be read as a tree."""
    error = flaw(text, namespaces=True)
    if error is None:
        return [], True
    if fatal := flaw(text):
        return [Fault(f"not well-formed: {fatal.cause}", fatal.line, fatal.column)], False
    document = parse_trusted(text)
    unbound = _located(text, document, list(_unbound_prefixes(document)))
    return unbound or [Fault(error.cause, error.line, error.column)], True


def structure_faults(text: str, policy: Policy, inferred: Collection[Label] = ()) -> list[Fault]:
    """Doubled keys and ids, and broken references. Of inferred keys, only those named count."""
    document = parse_trusted(text)
    policy = policy.fresh()
    identity = Identity(policy, [document])
    referring = [rule for rule in policy.rules if rule.targets]
    targets = Matcher([rule.targets for rule in referring])
    defined: dict[Rule, set[str]] = {rule: set() for rule in referring}
    references: list[tuple[Node, Rule, str]] = []
    seen: set[Hashable] = set()
    found: list[tuple[Node, str]] = []

    def claim(node: Node, scope: Hashable, what: str) -> None:
        if (scope, what) in seen:
            found.append((node, f"duplicate {what}"))
        seen.add((scope, what))

    def note(node: Node, attribute: str | None, settings: Settings, value: str) -> None:
        for number in targets.matches(node, attribute) if referring else ():
            defined[referring[number]].add(value)
        if rule := settings.get("refers-to"):
            prefix = settings.value("refers-prefix", "")
            words = [word[len(prefix) :] for word in value.split() if word.startswith(prefix)]
            references.extend((node, rule, word) for word in words)

    for node in document.walk():
        policy.children(node)
        if not node.is_element and node.name != PAIR:
            continue
        settings = policy.of(node)
        if node.name == PAIR or "key" in settings or inferred:
            label = identity.label(node)
            if label and (node.name == PAIR or "key" in settings or label in inferred):
                claim(node, None if settings.value("unique") else node.parent, _key_name(label))
        if node.name == PAIR:
            continue
        if distinct := settings.get("distinct"):
            values = tuple(part.read(node) or "" for part in distinct.distinct)
            if all(values):
                parts = tuple(part.written for part in distinct.distinct)
                claim(node, (node.parent, distinct), _key_name((node.name, parts, values)))
        if referring:
            note(node, None, settings, node.text)
        for name, written in node.attributes.items():
            of_attribute, value = policy.of(node, name), readable(written)
            if of_attribute.value("unique"):
                claim(node, of_attribute["unique"], f"{name} {value!r}")
            note(node, name, of_attribute, value)
    for node, rule, word in references:
        if word not in defined[rule]:
            found.append((node, f"<{node.name}> refers to {word!r}, which does not exist"))
    return _located(text, document, found)


def _key_name(label: Label) -> str:
    name, parts, values = label
    key = " and ".join(f"{part} {value!r}" for part, value in zip(parts, values) if value)
    if name == PAIR:
        return f"key {values[0]!r}"
    return f"<{name}> with {key}" if key else f"<{name}>"


def _unbound_prefixes(document: Node) -> Iterator[tuple[Node, str]]:
    stack = [(document, frozenset(("", "xml", "xmlns")))]
    while stack:
        node, bound = stack.pop()
        if node.is_element:
            names = [node.name, *node.attributes]
            bound = bound.union(name[6:] for name in names if name.startswith("xmlns:"))
            for prefix in sorted({name.rpartition(":")[0] for name in names} - bound):
                yield node, f"unbound prefix {prefix!r}"
        stack += ((child, bound) for child in reversed(node.children))


def _located(text: str, document: Node, found: list[tuple[Node, str]]) -> list[Fault]:
    if not found:
        return []
    offsets: dict[Node, int] = {}
    stack: list[Node | int] = [document]
    at = 0
    while stack:
        item = stack.pop()
        if isinstance(item, int):
            at += item
            continue
        offsets[item] = at = at + len(item.lead)
        at += len(item.start)
        stack += len(item.tail) + len(item.end), *reversed(item.children)
    newline = "\n" if "\n" in text else "\r"
    faults, line, counted = [], 1, 0
    for node, message in sorted(found, key=lambda entry: offsets[entry[0]]):
        at = offsets[node]
        line, counted = line + text.count(newline, counted, at), at
        faults.append(Fault(message, line, at - text.rfind(newline, 0, at)))
    return faults
