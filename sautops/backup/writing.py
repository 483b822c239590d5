"""Taking a backup while people write."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model, OuterRef, Subquery
from django.utils import timezone

from maintenance.base.attachments import path_of
from maintenance.base.files import atomic_write, remove_unfinished
from sautops.backup.archive import (
    CHUNK,
    FORMAT,
    MANIFEST,
    BackupError,
    attachment_member,
    models_at,
    table_member,
)

ROWS_AT_ONCE = 2000
# Microseconds are kept, which Django's own encoder would cut.
ENCODER = json.JSONEncoder(
    ensure_ascii=False,
    separators=(",", ":"),
    default=lambda value: value.isoformat() if isinstance(value, date | time) else str(value),
)


@contextmanager
def one_moment() -> Iterator[None]:
    """Every query inside sees the database as it was at the first, and no writer has to wait."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Django would begin it as IMMEDIATE, which takes the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def write_backup(path: Path) -> dict[str, Any]:
    """Gives the manifest. The file appears under its name only when it is whole."""
    # A folder that is missing may be a disk that is not mounted, so it is not made.
    path.parent.stat()
    remove_unfinished(path.parent)
    with atomic_write(path) as file:
        return _write_archive(file)


def _write_archive(file: IO[bytes]) -> dict[str, Any]:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        members: dict[str, str] = {}
        with one_moment():
            migrations = sorted(MigrationRecorder(connection).applied_migrations())
            if not migrations:
                raise BackupError("There is no database here yet.")
            models = {model._meta.label_lower: model for model in models_at(migrations)}
            for model in models.values():
                members[table_member(model)] = _add(archive, table_member(model), _lines(model))
            attachments = models.get("base.attachment")
            hashes = (
                set(attachments._default_manager.values_list("sha256", flat=True)) if attachments else set()
            )
            heads, signature_heads = _heads(models, "checks.entry"), _heads(models, "checks.signature")
        # A file is on disk before its row commits and is never deleted, so these are all there.
        missing = sorted(sha256 for sha256 in hashes if not path_of(sha256).is_file())
        archive.compression = zipfile.ZIP_STORED
        for sha256 in sorted(hashes - set(missing)):
            with path_of(sha256).open("rb") as content:
                chunks = iter(lambda: content.read(CHUNK), b"")
                members[attachment_member(sha256)] = _add(archive, attachment_member(sha256), chunks)
        manifest = {
            "format": FORMAT,
            "made_at": timezone.now().isoformat(),
            "engine": connection.vendor,
            "migrations": migrations,
            "members": members,
            "missing_attachments": missing,
            "ledger_heads": heads,
            "signature_heads": [head for head in signature_heads if head[1]],
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1), zipfile.ZIP_DEFLATED)
    return manifest


def _add(archive: zipfile.ZipFile, name: str, chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    with archive.open(name, "w", force_zip64=True) as member:
        for chunk in chunks:
            digest.update(chunk)
            member.write(chunk)
    return digest.hexdigest()


def _lines(model: type[Model]) -> Iterator[bytes]:
    """The names of the columns, then a row on each line."""
    columns = [field.attname for field in model._meta.concrete_fields]
    yield f"{ENCODER.encode(columns)}\n".encode()
    rows = model._base_manager.order_by("pk").values_list(*columns).iterator(ROWS_AT_ONCE)
    while chunk := list(islice(rows, ROWS_AT_ONCE)):
        yield "".join(f"{ENCODER.encode(row)}\n" for row in chunk).encode()


def _heads(models: dict[str, Any], chain: str) -> list[tuple[int, int, str]]:
    """The last of each point's chain, so that `verify --against` can tell that the past was not rewritten."""
    if chain not in models:
        return []
    last = models[chain]._base_manager.filter(point=OuterRef("pk")).order_by("-number")[:1]
    points = models["registry.point"]._base_manager.order_by("pk")
    return list(points.values_list("pk", Subquery(last.values("number")), Subquery(last.values("hash"))))
