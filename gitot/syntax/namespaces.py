"""Namespace bindings, and the respelling of prefixes."""

from __future__ import annotations

import re
from collections.abc import Container

from gitot.syntax.tags import NOT_A_TAG, attributes
from gitot.syntax.tree import Node

XML = "http://www.w3.org/XML/1998/namespace"

_DECLARATION = r"""xmlns(?::([^\s=<>]+))?\s*=\s*(?:"([^"]*)"|'([^']*)')"""
_MARKUP = rf"""{NOT_A_TAG}|(</?)([^\s/>!]+)((?:[^>"']|"[^"]*"|'[^']*')*+)"""
_ATTRIBUTE = r"""([^\s=]+)(\s*=\s*)(["'])((?s:.*?))\3"""


def namespace_of(node: Node, prefix: str) -> str:
    """The namespace that a prefix ("" for the default) stands for at a node."""
    if prefix == "xml":
        return XML
    declaration = f"xmlns:{prefix}" if prefix else "xmlns"
    for holder in (node, *node.ancestors()):
        if holder.is_element and declaration in holder.start:
            uri = holder.attributes.get(declaration)
            if uri is not None:
                return uri
    return ""


def prefixes(text: str) -> dict[str, str]:
    """Namespace to prefix, for the pairs that go with nothing else anywhere in a document."""
    found = re.findall(_DECLARATION, text) if "xmlns" in text else []
    pairs = {(double or single, prefix) for prefix, double, single in found}
    uris, names = [uri for uri, _ in pairs], [prefix for _, prefix in pairs]
    return {uri: name for uri, name in pairs if uris.count(uri) == names.count(name) == 1}


def declared_prefixes(text: str) -> set[str]:
    return set(re.findall(rf"{NOT_A_TAG}|xmlns:([\w.-]+)\s*=", text)) - {""}


def retired_prefixes(texts: list[str]) -> set[str]:
    """Those that the base declares, and one of the sides no longer does."""
    found = (set(re.findall(r"xmlns:([\w.-]+)", text)) for text in texts)
    base = next(found)
    doubtful = base and base - set.intersection(*found)
    return doubtful and doubtful & declared_prefixes(texts[0])


def uses_in_values(text: str, prefix: str) -> list[tuple[str, str]]:
    """Each attribute and name for which a prefix is used in a value, as in XPath or XAML.

    The attribute is "" for a use in text.
    """
    if not prefix or prefix + ":" not in text:
        return []
    values = [("", re.sub(_MARKUP + ">?", " ", text))]
    for tag in re.finditer(_MARKUP, text):
        if tag[1] and prefix + ":" in tag[3]:
            values += (item for item in attributes(tag[3]).items() if item[0][:5] != "xmlns")
    return [(name, used) for name, value in values for used in re.findall(_use(prefix), value)]


def _use(prefix: str) -> str:
    return rf"(?:(?<![\w.:-])|(?<=::)){re.escape(prefix)}:([^\W\d][\w.-]*|\*)"


def rename_prefix(text: str, old: str, new: str, in_values: Container[str], in_names: bool) -> str:
    """The document with a prefix spelled anew where it is bound; "" is the default namespace.

    That includes the values of the attributes in `in_values`, and with `in_names` every value
    that is one qualified name.
    """
    declaration = f"xmlns:{old}".rstrip(":")
    depth = 0  # open elements, from the one that declares the prefix

    def renamed(name: str) -> str:
        prefix, _, local = name.rpartition(":")
        return name if prefix != old else f"{new}:{local}".lstrip(":")

    def in_attribute(found: re.Match[str]) -> str:
        name, equals, quote, value = found.groups()
        if name == declaration:
            name = f"xmlns:{new}".rstrip(":")
        elif old and new:
            name = renamed(name)
        if old and (name in in_values or in_names and re.fullmatch(_use(old), value)):
            value = re.sub(_use(old), lambda used: renamed(used[0]), value)
        return f"{name}{equals}{quote}{value}{quote}"

    def in_markup(found: re.Match[str]) -> str:
        nonlocal depth
        if not found[1] or not (depth or declaration in attributes(found[3])):
            return found[0]
        depth += -1 if found[1] == "</" else not found[3].endswith("/")
        return found[1] + renamed(found[2]) + re.sub(_ATTRIBUTE, in_attribute, found[3])

    return re.sub(_MARKUP, in_markup, text)
