"""The one way to write a file that others may read meanwhile."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from django.core.files import locks


@contextmanager
def atomic_write(path: Path, *, mode: int = 0o600, durable: bool = True) -> Iterator[BinaryIO]:
    """The file appears whole or not at all; if `durable`, even when the power fails."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{uuid4().hex}.unfinished")
    unfinished.touch(mode, exist_ok=False)
    try:
        with unfinished.open("wb") as file:
            # Tells `remove_unfinished` that the writer lives. Some network disks have no locks.
            with suppress(OSError):
                locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def remove_unfinished(folder: Path) -> None:
    """Deletes what writers that were killed have left there."""
    for path in folder.glob(f".{'[0-9a-f]' * 32}.unfinished"):
        with suppress(OSError):
            with path.open("r+b") as file:
                is_abandoned = locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)
            if is_abandoned:
                path.unlink()
