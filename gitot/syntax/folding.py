"""Parse three large versions without making a node of every entry that nobody touched."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, compress, groupby, pairwise, takewhile
from operator import add, itemgetter

from gitot.syntax.scanning import FOR_A_RUN, MOST_TAGS, Run, Token, token_at, tokenize
from gitot.syntax.tree import RUN, Node, build
from gitot.syntax.wellformed import flaw

Shared = tuple[int, int, int]  # tokens that a side has too: their start in each, and how many
Stretch = tuple[tuple[int, ...], int]  # where some tokens start in each version, and how many

_SHORTEST = 4  # entries; fewer are as quickly made into nodes
_PATIENCE = 1000  # tokens in a row that the base lacks, after which the rest is simply scanned
_LOOKAHEAD, _REACH = 200, 30_000  # characters
_STRIDE, _SHRINK = 16, 4  # tokens compared at once, and how that falls near a difference


def parse_folded(texts: list[str], check: Callable[[int], object] = bool) -> list[Node]:
    """The documents, with each long run of like siblings that all of them share folded.

    Only the first must be known to be well-formed. `check` gets the number of each other one that
    may not be, and raises if it is not.
    """
    base = tokenize(texts[0])
    offsets = _offsets(base)
    sides, runs = zip(*(_tokenize_beside(text, texts[0], base, offsets) for text in texts[1:]))
    stretches = _shared(*runs) if runs[1:] else (((at, here), n) for at, here, n in runs[0])
    folded = _folded(texts[0], [base, *sides], offsets, stretches)
    for number in range(1, len(texts)):
        if not is_well_formed(folded[number], base):
            check(number)
    return [*map(build, texts, folded)]


class Scanner:
    """Parses one version after another, and reads only where each differs from the first.

    `search` gives the rising offsets in a piece of text that must not be folded away.
    """

    def __init__(self, first: str, search: Callable[[str], list[int]]) -> None:
        self._first, self._tokens, self._search = first, tokenize(first), search
        self._offsets = _offsets(self._tokens)
        self._kept = [bisect_right(self._offsets, at) - 1 for at in search(first)]

    def parse(self, text: str) -> Node:
        tokens, runs = _tokenize_beside(text, self._first, self._tokens, self._offsets)
        offsets, kept, done = _offsets(tokens), [-1], 0
        for start, here, length in [*runs, (0, len(tokens), 0)]:
            found = self._search(text[offsets[done] : offsets[here]])
            kept += (bisect_right(offsets, offsets[done] + at) - 1 for at in found)
            first, last = (bisect_left(self._kept, at) for at in (start, start + length))
            kept += (number - start + here for number in self._kept[first:last])
            done = here + length
        kept.append(len(tokens))
        stretches = (((a + 1,), b - a - 1) for a, b in pairwise(kept) if b - a > _SHORTEST)
        document = build(text, _folded(text, [tokens], offsets, stretches)[0])
        # A tree is a cycle, and so outlives its use while the collector is off.
        nodes = [document]
        for node in nodes:
            if isinstance(node.digest, Run):
                del node.digest.tokens
            elif node is document or isinstance(node.digest, int):
                nodes += node.outline
        return document


def _offsets(tokens: list[Token]) -> list[int]:
    sizes = map(add, map(len, map(itemgetter(0), tokens)), map(len, map(itemgetter(1), tokens)))
    return [0, *accumulate(sizes)]


def _folded(
    text: str, versions: list[list[Token]], offsets: list[int], stretches: Iterable[Stretch]
) -> list[list[Token]]:
    """Each version with one token for a run. `text` and `offsets` are those of the first."""
    base, done = versions[0], [0] * len(versions)
    heads: list[list[Token]] = [[] for _ in versions]
    for starts, length in stretches:
        for offset, count in _like_siblings(base[starts[0] : starts[0] + length]):
            first = starts[0] + offset
            lead = base[first][0]
            run = Run(text[offsets[first] + len(lead) : offsets[first + count]])
            run.lead, run.tokens = lead, base[first : first + count]
            for number, start in enumerate(starts):
                heads[number] += versions[number][done[number] : start + offset]
                heads[number].append((lead, run, RUN, ""))
                done[number] = start + offset + count
    return [head + tokens[rest:] for head, tokens, rest in zip(heads, versions, done)]


def is_well_formed(tokens: list[Token], base: list[Token]) -> bool:
    """A run is whole elements of the base, and so as sound here as it is there. False also if
    the DOCTYPE may make a difference to that."""
    prolog, base_prolog = ([*takewhile(lambda t: not t[2], each)] for each in (tokens, base))
    if prolog != base_prolog or any("<!ENTITY" in token[1] for token in prolog):
        return False
    parts = [lead + (FOR_A_RUN if name is RUN else markup) for lead, markup, name, _ in tokens]
    return flaw("".join(parts)) is None


def _tokenize_beside(
    text: str, base_text: str, base: list[Token], offsets: list[int]
) -> tuple[list[Token], list[Shared]]:
    """A side's tokens and the runs of them that the base has too. Only the rest is scanned."""
    tokens: list[Token] = []
    runs: list[Shared] = []
    last = bisect_left(offsets, len(base_text)) - 1  # the end of the text is always scanned
    opened = [*compress(range(len(base)), map(itemgetter(3), base))]
    at = cell = misses = 0
    while misses < _PATIENCE:
        end, stride = cell, _STRIDE
        while stride and end < last:
            reach = end + stride if end + stride < last else last
            if text.startswith(base_text[offsets[end] : offsets[reach]], at):
                at, end = at + offsets[reach] - offsets[end], reach
            else:
                stride //= _SHRINK
        # An element that the base's token left open may be small enough here to be whole.
        for number in opened[
            bisect_left(opened, max(cell, end - MOST_TAGS)) : bisect_left(opened, end)
        ]:
            start = at - (offsets[end] - offsets[number])
            if token_at(text, start) != base[number]:
                at, end = start, number
                break
        if end > cell:
            runs.append((cell, len(tokens), end - cell))
            tokens += base[cell:end]
            cell, misses = end, 0
        token = token_at(text, at)
        if not token[1]:
            break
        tokens.append(token)
        at, misses = at + len(token[0]) + len(token[1]), misses + 1
        # Take up the base again where it goes on as this side does.
        ahead = text[at : at + _LOOKAHEAD]
        found = base_text.find(ahead, offsets[cell], offsets[cell] + _REACH)
        resumed = bisect_left(offsets, found, cell)
        cell = resumed if offsets[resumed] == found else min(cell + (misses == 1), max(last, 0))
    return tokens + tokenize(text, at), runs


def _shared(ours: list[Shared], theirs: list[Shared]) -> Iterator[Stretch]:
    i = j = 0
    while i < len(ours) and j < len(theirs):
        (one, in_ours, length), (other, in_theirs, other_length) = ours[i], theirs[j]
        start, end = max(one, other), min(one + length, other + other_length)
        if end - start >= _SHORTEST:
            yield (start, in_ours + start - one, in_theirs + start - other), end - start
        if one + length == end:
            i += 1
        else:
            j += 1


def _like_siblings(tokens: list[Token]) -> Iterator[tuple[int, int]]:
    """The start and length of each run of whole elements with one tag."""
    at = 0
    for (name, left_open), group in groupby(tokens, itemgetter(2, 3)):
        leads = [token[0] for token in group]
        if name and not left_open and len(leads) >= _SHORTEST and not "".join(leads).strip():
            yield at, len(leads)
        at += len(leads)
