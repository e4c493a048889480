"""Documents of a given size in eight shapes, each as base, ours, theirs and the right merge."""

import random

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


SHAPES = {
    shape.__name__: shape
    for shape in (keyed, unkeyed, deep, prose, one_text, one_line, shuffled, reindented)
}


def documents(shape, size):
    return ["".join(parts).encode() for parts in SHAPES[shape](size)]
