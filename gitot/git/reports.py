"""What the driver remembers of a merge: one record for each path, under the Git directory.

A record holds the file's `report`, the ids of its `versions` and its `result`, its `hunks` piece
by piece, and where `head` and its `reflog` stood. `incoming` is the commit that was merged in, if
Git says, and `rebase` names the rebase that it was a step of. `resolve/current.py` tells which
records count.
"""

from __future__ import annotations

import os

from gitot.atomic import write_atomically
from gitot.pipeline.result import Result
from gitot.write.markers import Hunk, Style, hunks
from gitot.write.pieces import Piece, fuse, unfuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Record = dict[str, Any]

CONTEXT = 160  # characters before a hunk, by which equal hunks are told apart
HINTED = "hinted"  # the file that names the last merge to have said what to do next


def git_directory() -> str | None:
    """This work tree's own Git directory. The driver runs at the top, so Git need not be asked."""
    if stated := os.environ.get("GIT_DIR"):
        return stated
    if os.path.isfile(".git"):
        with open(".git", "rb") as link:
            return os.fsdecode(link.read().removeprefix(b"gitdir:").strip())
    return ".git" if os.path.isdir(".git") else None


def keep_report(
    path: str, versions: list[bytes], result: Result, marker_size: int, is_notable: bool
) -> None:
    folder = git_directory()
    if folder and (is_notable or result.conflicts or result.resolved) and _merge_stamp(folder):
        write_record(folder, new_record(folder, path, versions, result, marker_size))


def is_first_to_hint() -> bool:
    """Whether no earlier file of this merge has said what to do next."""
    folder = git_directory()
    if folder is None or not (stamp := _merge_stamp(folder)):
        return True
    name = os.path.join(folder, "gitot", HINTED)
    try:
        if _content(name) == stamp:
            return False
        os.makedirs(os.path.dirname(name), exist_ok=True)
        write_atomically(name, stamp.encode())
    except OSError:
        pass
    return True


def _merge_stamp(git_dir: str) -> str | None:
    """What tells one merge from the next: its lock on the index.

    `git merge-tree` and `git log --remerge-diff` call the driver too, but lock no index.
    """
    try:
        lock = os.stat((os.environ.get("GIT_INDEX_FILE") or git_dir + "/index") + ".lock")
    except OSError:
        return None
    return f"{lock.st_ino} {lock.st_mtime_ns}"


def rebase_under_way(git_dir: str) -> str | None:
    """The commit that is being rebased and, if Git says, the one that it goes onto."""
    ends = [_content(f"{git_dir}/rebase-merge/{name}") for name in ("orig-head", "onto")]
    if all(ends):
        return " ".join(ends)
    # `rebase --apply` writes its state only when it stops.
    if os.path.exists(f"{git_dir}/rebase-apply/rebasing"):
        return _content(f"{git_dir}/rebase-apply/orig-head") or _content(f"{git_dir}/ORIG_HEAD")
    return None


def _incoming(git_dir: str) -> str | None:
    done = _content(os.path.join(git_dir, "rebase-merge", "done")).splitlines()
    picked = done[-1].split()[1:2] if done else []
    applied = _content(os.path.join(git_dir, "rebase-apply", "original-commit")).split()
    return next((name for name in picked + applied + heads_being_merged() if name.isalnum()), None)


def heads_being_merged() -> list[str]:
    """Until there is a MERGE_HEAD, Git names them only in its environment."""
    return [name.removeprefix("GITHEAD_") for name in os.environ if name.startswith("GITHEAD_")]


def _content(name: str) -> str:
    try:
        with open(name, encoding="utf-8", errors="replace") as file:
            return file.read().strip()
    except OSError:
        return ""


def new_record(
    git_dir: str, path: str, versions: list[bytes], result: Result, marker_size: int
) -> Record:
    from gitot.git.run import ask
    from gitot.report.data import report_of

    head = ask("rev-parse", "--verify", "-q", "HEAD") or ""
    reflog = os.path.join(git_dir, "logs", "HEAD")
    return {
        "report": report_of(path, result),
        "head": head,
        "reflog": os.path.getsize(reflog) if os.path.isfile(reflog) else None,
        "versions": [blob_id(version, head) for version in versions],
        "result": blob_id(result.content, head) if result.clean else None,
        "incoming": _incoming(git_dir),
        "rebase": rebase_under_way(git_dir),
        "marker_size": marker_size,
        "hunks": stored_hunks(unfuse(result.pieces)),
    }


def stored_hunks(places: list[Piece]) -> list[dict[str, Any]]:
    stored, before = [], ""
    for hunk in hunks(fuse(places)):
        if isinstance(hunk, Hunk):
            pieces = [
                piece
                if isinstance(piece, str)
                else {"ids": [d.id for d in piece.decisions], "texts": piece.texts}
                for piece in unfuse(hunk.pieces)
            ]
            stored.append({"before": before, "pieces": pieces})
            before = hunk.marked(Style(), "\n")[2]
        else:
            before = (before + hunk[-CONTEXT:])[-CONTEXT:]
    return stored


def write_record(git_dir: str, record: Record) -> None:
    """Also drops the records of other merges and rebases, so that none pile up."""
    from hashlib import sha256

    from gitot.report.data import as_json

    folder, rebase = os.path.join(git_dir, "gitot"), record.get("rebase")
    prefix = (sha256(rebase.encode()).hexdigest() if rebase else record["head"])[:16] + "-"
    subject = record["report"]["path"] + (f"\0{record['incoming']}" if rebase else "")
    os.makedirs(folder, exist_ok=True)
    for name in os.listdir(folder):
        if name.endswith(".json") and not name.startswith(prefix):
            os.unlink(os.path.join(folder, name))
    name = prefix + sha256(os.fsencode(subject)).hexdigest()[:32] + ".json"
    # No person reads a record, and indenting it would take five times as long.
    write_atomically(os.path.join(folder, name), as_json(record, indent=None))


def blob_id(data: bytes, like: str) -> str:
    """The id that Git gives these bytes in a repository whose ids look `like` this one."""
    import hashlib

    algorithm = hashlib.sha256 if len(like) == 2 * hashlib.sha256().digest_size else hashlib.sha1
    return algorithm(b"blob %d\0" % len(data) + data, usedforsecurity=False).hexdigest()
