"""The report of one file as plain data, in the shape of `report.schema.json`."""

from __future__ import annotations

from gitot.decide.decisions import Decision
from gitot.pipeline.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = 1
_FIELDS = ("id", "kind", "xpath", "line", "base", "ours", "theirs", "operations")


def report_of(path: str, result: Result) -> dict[str, Any]:
    report = {
        "format": FORMAT,
        "path": path,
        "clean": result.clean,
        "conflicts": [entry_of(decision) for decision in result.conflicts],
        "resolved": [entry_of(d) | {"rule": d.rule, "took": d.took} for d in result.resolved],
    }
    notes = {"fallback": result.fallback, "warnings": result.warnings}
    return report | {name: note for name, note in notes.items() if note}


def as_json(data: object, indent: int | None = 2) -> bytes:
    import json

    text = json.dumps(data, indent=indent, ensure_ascii=False) + "\n"
    # A byte that no encoding explains is kept as an escaped lone surrogate.
    return text.encode(errors="backslashreplace")


def entry_of(decision: Decision) -> dict[str, Any]:
    entry = {name: getattr(decision, name) for name in _FIELDS}
    if decision.proposal is not None:
        entry["proposal"] = decision.proposal
    return entry | {"message": decision.message} if decision.message else entry


def decision_of(entry: dict[str, Any]) -> Decision:
    decision = Decision(entry["kind"], (None, None, None))
    for name, value in entry.items():
        setattr(decision, name, value)
    return decision
