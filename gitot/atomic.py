"""Write a file so that it is either whole or unchanged."""

from __future__ import annotations

import os
import time

# Windows refuses to replace a file that is open, as in a virus scanner or an indexer.
_IN_USE = (5, 32)  # ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION
_PAUSES = (0.01, 0.05, 0.2, 0.5)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Keeps the file's mode, and writes through a symbolic link."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as device:
            device.write(data)
        return
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".gitot-{os.urandom(6).hex()}")
    try:
        with open(draft, "xb") as file:
            file.write(data)
        if os.path.exists(target):
            os.chmod(draft, os.stat(target).st_mode)
        _replace(draft, target)
    except BaseException as error:
        if os.path.exists(draft):
            os.chmod(draft, 0o600)  # Windows does not remove a read-only file
            os.unlink(draft)
        if isinstance(error, OSError):
            error.filename = os.fspath(path)
        raise


def _replace(draft: str, target: str) -> None:
    for pause in _PAUSES:
        try:
            return os.replace(draft, target)
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        time.sleep(pause)
    os.replace(draft, target)
