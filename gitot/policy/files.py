"""The only door through which policies and schemas are read. It never leads out of its root."""

from __future__ import annotations

import os

from gitot.errors import PolicyError


class Files:
    """The files under a folder, by paths with forward slashes. Subclasses read from commits."""

    def __init__(self, root: str) -> None:
        self.root = os.path.realpath(root)

    def read(self, path: str) -> bytes | None:
        """A file's bytes, or None if there is no such file."""
        # On Windows, merely asking about `//host/share` logs in to that host.
        if path.replace("\\", "/").startswith("//"):
            raise _outside(path)
        full = os.path.join(self.root, path)
        if not os.path.isfile(full):
            return None
        real = os.path.realpath(full)
        inside = real.removeprefix(self.root.rstrip(os.sep) + os.sep)
        if inside == real or ".git" in inside.lower().split(os.sep):
            raise _outside(path)
        try:
            with open(real, "rb") as file:
                return file.read()
        except OSError as error:
            raise PolicyError(f"{path}: {error.strerror}") from None


def _outside(path: str) -> PolicyError:
    return PolicyError(f"{path}: lies outside the repository, so it is not read")


def beside(path: str, relative: str) -> str:
    """Where a relative path leads from the folder of the file `path`."""
    import posixpath

    return posixpath.normpath(posixpath.join(posixpath.dirname(path), relative.replace("\\", "/")))
