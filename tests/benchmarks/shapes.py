"""Documents of a given size in many shapes, each as base, ours, theirs and the right merge.

Where a shape has conflicts, the right merge is the one with ours taken in each.
"""

import itertools
import random
import re

_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]
EVERY = 50


def _vocabulary():
    chance = random.Random(1)
    return ["".join(chance.choices(_SYLLABLES, k=chance.randint(1, 4))) for _ in range(5000)]


def _phrases(length):
    chance, words = random.Random(2), _vocabulary()
    while True:
        yield " ".join(chance.choices(words, k=length))


def _versions(size, entry, start, end, every=EVERY):
    """Each side edits every 50th entry; `entry(number, phrase, edit)` writes one."""
    phrases, used = [], 0
    for phrase in _phrases(8):
        if used >= size:
            break
        used += len(entry(len(phrases), phrase, ""))
        phrases.append(phrase)

    def write(edits):
        body = (entry(n, phrase, edits.get(n % every, "")) for n, phrase in enumerate(phrases))
        return [start, *body, end]

    ours, theirs = {0: " ours"}, {every // 2: " theirs"}
    return [write(edits) for edits in ({}, ours, theirs, ours | theirs)]


def keyed(size):
    def entry(number, phrase, edit):
        return f'    <string name="key_{number}">{phrase}{edit}</string>\n'

    return _versions(size, entry, '<?xml version="1.0"?>\n<resources>\n', "</resources>\n")


def unkeyed(size):
    def entry(number, _phrase, edit):
        return f"  <row>\n    <cell>{number % 3}</cell>\n    <cell>same{edit}</cell>\n  </row>\n"

    return _versions(size, entry, "<table>\n", "</table>\n")


def deep(size):
    """Towers of up to 2,000 levels, with a paragraph on each."""
    versions = _versions(size, lambda _, phrase, edit: f"<div><p>{phrase}{edit}</p>\n", "", "")
    towers = [
        [parts[at : at + 2000] for at in range(1, len(parts) - 1, 2000)] for parts in versions
    ]
    return [
        ["<book>\n", *("".join(t) + "</div>" * sum(map(bool, t)) for t in each), "</book>\n"]
        for each in towers
    ]


def prose(size):
    def entry(number, phrase, edit):
        opening = "</section>\n<section>\n" if number % 20 == 19 else ""
        return (
            f"{opening}  <p>{phrase} <i>{phrase[:9]}</i>, {phrase}{edit}.\n  {phrase[::-1]}.</p>\n"
        )

    return _versions(size, entry, "<article>\n<section>\n", "</section>\n</article>\n")


def one_text(size):
    return _versions(size, lambda _, phrase, edit: f"{phrase}{edit}\n", "<text>", "</text>\n")


def one_line(size):
    return [[part.strip() for part in parts] for parts in keyed(size)]


def shuffled(size):
    """Ours also puts the entries in a random order."""
    base, ours, theirs, both = keyed(size)
    order = list(range(1, len(base) - 1))
    random.Random(3).shuffle(order)
    ours, both = ([parts[0], *(parts[at] for at in order), parts[-1]] for parts in (ours, both))
    return base, ours, theirs, both


def reindented(size):
    """Ours also goes from four spaces to tabs."""

    def entry(number, phrase, edit):
        fields = f"        <title>{phrase}{edit}</title>\n        <year>1999</year>\n"
        return f'    <film id="f{number}">\n{fields}    </film>\n'

    base, ours, theirs, both = _versions(size, entry, "<films>\n", "</films>\n")
    ours, both = ([part.replace("    ", "\t") for part in parts] for parts in (ours, both))
    return base, ours, theirs, both


def labels(size):
    def entry(number, phrase, edit):
        fields = f"<fullName>Label_{number}</fullName>", "<language>en_US</language>"
        fields += (
            "<protected>false</protected>",
            f"<shortDescription>{phrase[:30]}</shortDescription>",
        )
        inside = "".join(
            f"        {field}\n" for field in (*fields, f"<value>{phrase}{edit}</value>")
        )
        return f"    <labels>\n{inside}    </labels>\n"

    root = '<CustomLabels xmlns="http://soap.sforce.com/2006/04/metadata">\n'
    return _versions(size, entry, root, "</CustomLabels>\n")


def _clashing(size, every):
    base = keyed(size)[0]
    ours, theirs = (
        [p.replace("</", f" {word}</") if at % every == 1 else p for at, p in enumerate(base[:-1])]
        + base[-1:]
        for word in ("ours", "theirs")
    )
    return base, ours, theirs, ours


def one_conflict(size):
    return _clashing(size, size)


def many_conflicts(size):
    """Every tenth entry."""
    return _clashing(size, 10)


def appended(size):
    """The sides each append a quarter of the entries, taking turns in a sorted list."""
    start, *entries, end = keyed(size)[0]
    half = len(entries) // 2
    tails = [], entries[half::2], entries[half + 1 :: 2], entries[half:]
    return [[start, *entries[:half], *tail, end] for tail in tails]


def added(size):
    """Both sides add the file, and each lacks a few entries."""
    whole = keyed(size)[0]
    return [], whole[:-6] + whole[-1:], whole[:1] + whole[6:], whole


def regenerated(size):
    """A Qt translation whose locations both sides extracted anew."""

    def version(shift, word):
        def entry(number, phrase, edit):
            location = f'<location filename="a.cpp" line="{3 * number + shift}"/>'
            texts = (
                f"<source>{phrase} {number}</source>",
                f"<translation>{word * bool(edit)}</translation>",
            )
            return "".join(
                ["  <message>\n", *(f"    {t}\n" for t in (location, *texts)), "  </message>\n"]
            )

        return entry

    phrases = [*itertools.islice(_phrases(8), size // 190)]
    return [
        [
            "<TS>\n<context>\n  <name>Main</name>\n",
            *(entry(n, phrase, n % EVERY == 0) for n, phrase in enumerate(phrases)),
            "</context>\n</TS>\n",
        ]
        for entry in (version(0, ""), version(1, ""), version(2, "neu"), version(2, "neu"))
    ]


def moved(size):
    """Ours moves every tenth entry to the group before, and theirs edits half of those."""
    phrases = [*itertools.islice(_phrases(8), max(200, size // 8500 * 100))]

    def write(moves, edits):
        groups = [[] for _ in range(len(phrases) // 100)]
        for n, phrase in enumerate(phrases):
            home = n // 100 - (moves and n >= 100 and n % 10 == 0)
            groups[home].append(
                f'<item id="i{n}" size="{n + (edits and n % 20 == 0)}">{phrase}</item>\n'
            )
        inside = (
            f'<group id="g{n}">\n{"".join(items)}</group>\n' for n, items in enumerate(groups)
        )
        return ["<all>\n", *inside, "</all>\n"]

    return write(False, False), write(True, False), write(False, True), write(True, True)


def _dangling(size, root, shape, use):
    """Ours deletes 20 entries, and theirs adds a reference to each."""
    count = size // len(shape(size))
    few = range(5, count, count // 20)
    head = [f"<{root}>\n", use(1), use(2)]
    base = [*head, *map(shape, range(count))]
    ours = [*head, *(shape(n) for n in range(count) if n not in few)]
    theirs = [*head, *(use(n + 3) * (n + 3 in few) + shape(n) for n in range(count))]
    return [[*parts, f"</{root}>\n"] for parts in (base, ours, theirs, ours)]


def references(size):
    shape = '  <rect id="r{0}" x="{0}" y="0" width="10" height="10" fill="#a0b0c0"/>\n'.format
    return _dangling(size, "svg", shape, '  <use href="#r{}"/>\n'.format)


def habit(size):
    """The same without a profile, so that a habit has to find it."""
    shape = '  <part id="r{0}" x="{0}" y="0" width="10" height="10" fill="#a0b0c0"/>\n'.format
    return _dangling(size, "plan", shape, '  <link to="r{}"/>\n'.format)


def blended(size):
    """In a Qt form, ours changes an item's row and theirs its column. No side has the cell that
    results, so the check reads the whole file."""
    item = (
        '  <item row="{}" column="{}">\n    <widget class="QLabel" name="{}"/>\n  </item>\n'.format
    )
    items = [
        item(n // 10 + 2, n % 10, f"label{n}") for n in range(size // len(item(size, 0, size)))
    ]
    start, end = '<ui version="4.0">\n<layout class="QGridLayout">\n', "</layout>\n</ui>\n"
    return [[start, item(*cell, "title"), *items, end] for cell in ("00", "10", "01", "11")]


def doubt(size):
    """Ours renames or replaces 20 entries, which theirs edits."""

    def entry(number, phrase, edit):
        return f'  <user name="{phrase.replace(" ", ".")}" role="editor"/>\n'

    base = _versions(size, entry, "<users>\n", "</users>\n")[0]
    few = range(5, len(base) - 1, len(base) // 20)
    ours = [
        f'  <user name="x{at}" role="editor"/>\n' if at in few else p for at, p in enumerate(base)
    ]
    theirs = [p.replace("editor", "admin") if at in few else p for at, p in enumerate(base)]
    return base, ours, theirs, ours


CONFLICTING = one_conflict, many_conflicts, references, habit, doubt
SHAPES = {
    shape.__name__: shape
    for shape in (
        *(keyed, unkeyed, deep, prose, one_text, one_line, shuffled, reindented),
        *(labels, appended, added, regenerated, moved, blended, *CONFLICTING),
    )
}


def documents(shape, size):
    return ["".join(parts).encode() for parts in SHAPES[shape](size)]


def is_right(shape, content, is_clean, expected):
    ours = re.sub(rb"(?ms)^<{7} [^\n]*\n(.*?)^={7}\n.*?^>{7} [^\n]*\n", rb"\1", content)
    return is_clean != (SHAPES[shape] in CONFLICTING) and ours == expected
