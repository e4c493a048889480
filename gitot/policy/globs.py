"""Path patterns, as in `.gitattributes`."""

from __future__ import annotations


def path_matches(pattern: str, path: str) -> bool:
    """Whether a path, relative to the folder that states the pattern, matches it."""
    parts = path.split("/")
    if "/" not in pattern:
        return _name_matches(pattern, parts[-1])
    reached = {0}
    globs = pattern.removeprefix("/").split("/")
    for number, glob in enumerate(globs, 1):
        if glob != "**":
            reached = {i + 1 for i in reached if i < len(parts) and _name_matches(glob, parts[i])}
        elif reached:
            # A final `**` means everything inside a folder, not the folder itself.
            reached = set(range(min(reached) + (number == len(globs)), len(parts) + 1))
    return len(parts) in reached


def _name_matches(glob: str, name: str) -> bool:
    plain = glob.removeprefix("*")
    if not any(special in plain for special in "*?["):
        return name == glob if plain == glob else name.endswith(plain)
    from fnmatch import fnmatchcase

    return fnmatchcase(name, glob.replace("[^", "[!"))
