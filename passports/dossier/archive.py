"""A dossier as a ZIP. It is packed while it is sent, so the attachments are never on the disk twice."""

from collections.abc import Iterator
from io import RawIOBase
from pathlib import Path
from typing import IO, Any, cast
from zipfile import ZIP_DEFLATED, ZipFile

from maintenance.base.attachments import path_of
from passports.dossier.orders import part_path, pdf_path
from passports.dossier.parts import Contents
from passports.models import Dossier


class _Outbox(RawIOBase):
    """What the archive has written since it was last emptied."""

    def __init__(self) -> None:
        self.chunks: list[bytes] = []

    def write(self, data: Any) -> int:
        self.chunks.append(bytes(data))
        return len(data)

    def emptied(self) -> bytes:
        chunks, self.chunks = self.chunks, []
        return b"".join(chunks)


def zip_chunks(dossier: Dossier, contents: Contents) -> Iterator[bytes]:
    """The passports are there by themselves too: only so are they PDF/A, with their records attached."""
    files = {"Досье.pdf": pdf_path(dossier)}
    files |= {part.path: part_path(part) for part in contents.parts if part.path}
    files |= {file.path: path_of(file.attachment.sha256) for file in contents.files if file.is_on_disk}
    return _packed(files)


def _packed(files: dict[str, Path]) -> Iterator[bytes]:
    outbox = _Outbox()
    # All are compressed already. Some readers cannot find the end of a file that is streamed undeflated.
    with ZipFile(
        cast(IO[bytes], outbox), "w", ZIP_DEFLATED, compresslevel=0, strict_timestamps=False
    ) as archive:
        for name, path in files.items():
            archive.write(path, name)
            yield outbox.emptied()
    yield outbox.emptied()
