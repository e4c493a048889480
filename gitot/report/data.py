"""The report of one file as plain data, in the shape of `report.schema.json`."""

from __future__ import annotations

from gitot.merge.decisions import Decision
from gitot.merge.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1


def report_of(path: str, result: Result) -> dict[str, Any]:
    report = {
        "format": FORMAT,
        "path": path,
        "clean": result.clean,
        "conflicts": [_entry(decision) for decision in result.conflicts],
        "resolved": [_entry(d) | {"rule": d.rule, "took": d.took} for d in result.resolved],
    }
    notes = {"fallback": result.fallback, "warnings": result.warnings}
    return report | {name: note for name, note in notes.items() if note}


def as_json(data: object) -> bytes:
    import json

    # A byte that no encoding explains is kept as an escaped lone surrogate.
    return (json.dumps(data, indent=2, ensure_ascii=False) + "\n").encode(errors="backslashreplace")


def _entry(decision: Decision) -> dict[str, Any]:
    names = ("id", "kind", "xpath", "line", "base", "ours", "theirs", "operations")
    entry = {name: getattr(decision, name) for name in names}
    return entry | {"message": decision.message} if decision.message else entry
