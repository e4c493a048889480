"""The reports that the driver keeps under the Git directory, one for each path."""

from __future__ import annotations

import os

from gitot.atomic import write_atomically
from gitot.merge.result import Result


def git_directory() -> str | None:
    """This work tree's own Git directory. The driver runs at the top, so Git need not be asked."""
    if stated := os.environ.get("GIT_DIR"):
        return stated
    if os.path.isfile(".git"):
        with open(".git", "rb") as link:
            return os.fsdecode(link.read().removeprefix(b"gitdir:").strip())
    return ".git" if os.path.isdir(".git") else None


def keep_report(path: str, versions: list[bytes], result: Result, marker_size: int) -> None:
    folder = git_directory()
    if folder is None or not (result.conflicts or result.resolved):
        return
    from hashlib import sha256

    from gitot.report.data import as_json, report_of

    folder = os.path.join(folder, "gitot")
    os.makedirs(folder, exist_ok=True)
    name = sha256(os.fsencode(path)).hexdigest()[:32] + ".json"
    write_atomically(os.path.join(folder, name), as_json(report_of(path, result)))
