"""A small file system of the run's own, which is safe to fill."""

import errno
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SIZE = "256m"


@contextmanager
def small_disk(path: Path) -> Iterator[bool]:
    """Yields whether it was allowed to mount."""
    path.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", f"size={SIZE},mode=755", "sautops-faults", str(path)]
    is_mounted = subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", "--lazy", path], check=True)


def fill(disk: Path) -> None:
    if not disk.is_mount():
        raise RuntimeError(f"{disk} is not a file system of its own, and will not be filled.")
    with (disk / "ballast").open("ab", buffering=0) as ballast:
        try:
            while True:
                ballast.write(bytes(2**20))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise


def free(disk: Path) -> None:
    (disk / "ballast").unlink()
