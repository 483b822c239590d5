"""The files of an upload of scans: a ZIP, read one file at a time, or a single scan."""

import shutil
import unicodedata
import zlib
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from maintenance.base import attachments
from maintenance.norms.problems import Unreadable
from maintenance.norms.typed import UNPRINTABLE, undirected
from maintenance.norms.words import phrase

MOST_FILES = 1000
# With the service files, of which a Mac adds one for each scan.
MOST_MEMBERS = 3 * MOST_FILES
MOST_MEGABYTES = 1000
MOST_FOLDERS_DEEP = 8
LONGEST_PATH = 500
# Of the archive's table of contents, which `zipfile` reads whole.
MOST_CONTENTS_BYTES = 4 * 2**20
UTF_8, ENCRYPTED = 0x800, 0x1
SERVICE_FILES = ("thumbs.db", "desktop.ini", ".ds_store")
TOO_MANY = phrase("More than %(most)s files. Send them in several parts.", most=MOST_FILES)
TOO_LARGE = phrase("The files take more than %(most)s MB. Send them in several parts.", most=MOST_MEGABYTES)
DAMAGED = phrase("The archive is damaged. Pack it again as a ZIP.")
ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


@dataclass(frozen=True)
class Scan:
    # With its folders, and / between them. No two of an upload are the same.
    name: str
    # Raises `Unreadable`.
    read: Callable[[], attachments.Content]

    @property
    def is_service_file(self) -> bool:
        *folders, own = self.name.lower().split("/")
        return "__macosx" in folders or own in SERVICE_FILES or own.startswith("._")


class _Guarded:
    """Refuses one large read, which is how `zipfile` takes in a table of contents of any size."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.is_listing = file, True

    def read(self, size: int = -1) -> bytes:
        if self.is_listing and size > MOST_CONTENTS_BYTES:
            raise Unreadable(TOO_MANY)
        return self.file.read(size)

    def __getattr__(self, name: str) -> object:
        return getattr(self.file, name)


@contextmanager
def scans_in(path: Path, name: str) -> Iterator[list[Scan]]:
    """Raises `Unreadable` for an upload that is beyond the limits, before anything is unpacked."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            yield [Scan(_tidied(name), partial(_read_file, path))]
            return
        guarded = _Guarded(file)
        try:
            archive = ZipFile(guarded)  # type: ignore[call-overload]
        except Unreadable:
            raise
        except ZIP_ERRORS:
            raise Unreadable(DAMAGED) from None
        guarded.is_listing = False
        with archive:
            yield _listed(archive)


def _check_totals(sizes: list[int]) -> None:
    if len(sizes) > MOST_MEMBERS:
        raise Unreadable(TOO_MANY)
    if sum(sizes) > MOST_MEGABYTES * 2**20:
        raise Unreadable(TOO_LARGE)


def _listed(archive: ZipFile) -> list[Scan]:
    scans: dict[str, Scan] = {}
    members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
    _check_totals([member.file_size for member in members])
    if {"[Content_Types].xml", "mimetype"} & {member.filename for member in members}:
        raise Unreadable(phrase("This is a workbook or a document, not a ZIP of scans."))
    for member in members:
        name = _tidied(_name_of(member))
        if name.count("/") > MOST_FOLDERS_DEEP:
            cause = phrase("“%(name)s” lies more than %(most)s folders deep.")
            raise Unreadable(cause.given(name=name[:200], most=MOST_FOLDERS_DEEP))
        name = _unused(name, scans)
        scans[name] = Scan(name, partial(_read_member, archive, member))
    if sum(not scan.is_service_file for scan in scans.values()) > MOST_FILES:
        raise Unreadable(TOO_MANY)
    return list(scans.values())


def _name_of(member: ZipInfo) -> str:
    """With no flag, a name is in cp866 from Russian Windows, or in UTF-8 from a Mac."""
    if member.flag_bits & UTF_8:
        return member.filename
    raw = member.orig_filename.encode("cp437")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp866")


def _tidied(name: str) -> str:
    name = UNPRINTABLE.sub("\ufffd", undirected(unicodedata.normalize("NFC", name[-LONGEST_PATH:])))
    parts = (" ".join(part.split()) for part in name.replace("\\", "/").split("/"))
    return "/".join(part for part in parts if part not in ("", ".")) or "file"


def _unused(name: str, taken: Container[str]) -> str:
    stem, dot, extension = name.rpartition(".") if "." in name else (name, "", "")
    copy = 1
    while name in taken:
        name = f"{stem} ({(copy := copy + 1)}){dot}{extension}"
    return name


def _read_file(path: Path) -> attachments.Content:
    with path.open("rb") as file:
        return attachments.read_content(file)


def _read_member(archive: ZipFile, member: ZipInfo) -> attachments.Content:
    if member.flag_bits & ENCRYPTED:
        raise Unreadable(phrase("The file is locked with a password. Pack it again without one."))
    # Only these are unpacked no further than is asked for.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise Unreadable(phrase("The file is packed in an unusual way. Pack it again as an ordinary ZIP."))
    try:
        with archive.open(member) as file:
            data = file.read(attachments.MOST_MEGABYTES * 2**20 + 1)
    except ZIP_ERRORS:
        raise Unreadable(DAMAGED) from None
    if data.startswith((b"PK", b"Rar!", b"7z")):
        raise Unreadable(phrase("An archive or a document inside an archive is not opened."))
    return attachments.read_content(BytesIO(data))


def pack(files: Iterable[tuple[str, IO[bytes]]], into: IO[bytes]) -> None:
    """Several files, each with its name, as one upload."""
    taken = set[str]()
    with ZipFile(into, "w") as archive:
        for given, file in files:
            taken.add(name := _unused(_tidied(given), taken))
            with archive.open(name, "w") as member:
                shutil.copyfileobj(file, member)
    into.seek(0)


def pack_folder(folder: Path, into: Path) -> None:
    """Names begin with the folder's own, which may be a station's."""
    folder = folder.resolve()
    paths = sorted(islice((path for path in folder.rglob("*") if path.is_file()), MOST_MEMBERS + 1))
    _check_totals([path.stat().st_size for path in paths])

    def opened() -> Iterator[tuple[str, IO[bytes]]]:
        for path in paths:
            with path.open("rb") as file:
                yield path.relative_to(folder.parent).as_posix(), file

    with into.open("wb") as packed:
        pack(opened(), packed)
