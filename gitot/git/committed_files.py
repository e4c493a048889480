"""Policies and schemas in a repository that has no work tree, or only part of one."""

from __future__ import annotations

from gitot.git.run import run
from gitot.policy.files import Files


class CommittedFiles(Files):
    """What is not checked out is read from HEAD."""

    def __init__(self, root: str, is_bare: bool) -> None:
        super().__init__(root)
        self.is_bare = is_bare

    def read(self, path: str) -> bytes | None:
        data = None if self.is_bare else super().read(path)
        if data is not None:
            return data
        done = run("cat-file", "blob", f"HEAD:{path}", cwd=self.root)
        return None if done.returncode else done.stdout
