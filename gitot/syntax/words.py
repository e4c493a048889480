"""Cut character data into the tokens that text operations count."""

from __future__ import annotations

import re

from gitot.syntax.wellformed import SPACE

# Scripts that are written without spaces: Thai to Myanmar, Khmer, kana, and the CJK blocks.
_UNSPACED = "\u0e00-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff"
_PATTERNS = {
    "unspaced": rf"[ \t\r\n]+|[^ \t\r\n{_UNSPACED}]+|.",
    "char": r"&[^;&\s]+;|\r\n|[\s\S]",
    "code": r"[^\n]*\n|[^\n]+",
    "line": r"[^\r\n]+|\r\n|[\r\n]",
}
# Encoders wrap at 60 to 76 characters, and no word of a language is 40 long.
_SHORTEST_BASE64, _SHORTEST_LINE, _FIRST_LOOK = 60, 40, 400


def tokens(text: str, unit: str) -> list[str]:
    """Tokens that join up to the text again; `unit` is word, char, line, code or whole."""
    if not text:
        return []
    if unit == "whole" or (unit == "word" and is_base64(text)):
        return [text]
    if unit == "word" and not text.isascii() and max(text) >= "\u0e00":
        unit = "unspaced"
    return _words_and_spaces(text) if unit == "word" else re.findall(_PATTERNS[unit], text)


def _words_and_spaces(text: str) -> list[str]:
    """Cut at a character that no XML has. That is several times quicker than a pattern."""
    for space in SPACE:
        text = text.replace(space, f"\0{space}\0")
    return text.replace("\0\0", "").strip("\0").split("\0")


def is_base64(text: str) -> bool:
    """Wrapped base64 has line breaks, yet is one value."""
    if len(text) < _SHORTEST_BASE64:
        return False
    first = text[:_FIRST_LOOK].split(None, 1)
    if not first or len(first[0]) < _SHORTEST_LINE:
        return False
    lines = text.split()
    return all(len(line) >= _SHORTEST_LINE for line in lines[:-1]) and bool(
        re.fullmatch(r"[A-Za-z0-9+/=_-]+", "".join(lines))
    )
