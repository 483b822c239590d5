"""Each attachment once across the nightly backups.

The newest archive is whole, so a copy of it alone restores. An older one gives up the attachments that the
newest holds, and takes them from the archives beside it when it is restored. Attachments are never deleted
and the oldest archive goes first, so none is left without them.
"""

import hashlib
import json
import logging
import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintenance.base.files import atomic_write
from sautops.backup.archive import CHUNK, MANIFEST, THINNED_FORMAT, BackupError, attachment_member

logger = logging.getLogger(__name__)

# The manifest's key for the attachments that were given up.
ELSEWHERE = "attachments_elsewhere"
UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, OSError)


def sound_attachments(manifest: Mapping[str, Any]) -> set[str]:
    """Those whose content, as it went into the archive, was what their name says."""
    return {sha256 for name, sha256 in manifest["members"].items() if name == attachment_member(sha256)}


def thin(path: Path, held_elsewhere: Collection[str]) -> None:
    """An archive that cannot be read is left as it is."""
    try:
        with zipfile.ZipFile(path) as old:
            manifest = json.loads(old.read(MANIFEST))
        if shared := {sha256 for sha256 in sound_attachments(manifest) if sha256 in held_elsewhere}:
            _rewrite_without(path, manifest, shared)
    except UNREADABLE as error:
        logger.warning("The backup %s keeps its attachments: %s", path.name, error)


def _rewrite_without(path: Path, manifest: dict[str, Any], shared: set[str]) -> None:
    for sha256 in shared:
        del manifest["members"][attachment_member(sha256)]
    manifest |= {"format": THINNED_FORMAT, ELSEWHERE: sorted(shared.union(manifest.get(ELSEWHERE, ())))}
    with (
        atomic_write(path) as file,
        zipfile.ZipFile(path) as old,
        zipfile.ZipFile(file, "w", compresslevel=3) as new,
    ):
        for name in manifest["members"]:
            new.compression = old.getinfo(name).compress_type
            with old.open(name) as source, new.open(name, "w", force_zip64=True) as target:
                shutil.copyfileobj(source, target, CHUNK)
        new.writestr(MANIFEST, json.dumps(manifest, indent=1), zipfile.ZIP_DEFLATED)


def attachments_beside(path: Path, manifest: Mapping[str, Any]) -> Iterator[tuple[str, bytes]]:
    """What the archive has given up, from the archives in its folder. Raises at the end if any is lacking."""
    wanted = set(manifest.get(ELSEWHERE, ()))
    for neighbour in sorted(path.parent.glob("*.zip"), reverse=True) if wanted else ():
        with suppress(*UNREADABLE), zipfile.ZipFile(neighbour) as archive:
            for sha256 in sorted(wanted):
                if data := _read_sound(archive, sha256):
                    wanted.remove(sha256)
                    yield sha256, data
    if wanted:
        raise BackupError(
            f"This archive has left its attachments to a later one, and {len(wanted)} of them are in no "
            f"archive in {path.parent}. Put the newest nightly archive there, or pass --without-attachments."
        )


def _read_sound(archive: zipfile.ZipFile, sha256: str) -> bytes | None:
    try:
        data = archive.read(attachment_member(sha256))
    except UNREADABLE:
        return None
    return data if hashlib.sha256(data).hexdigest() == sha256 else None
