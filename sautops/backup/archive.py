"""The archive's format. Every later release must read it: see docs/operate/backup.md."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

FORMAT = 1
# Of an archive that has left attachments to a later one, so that a release that cannot find them refuses it.
THINNED_FORMAT = 2
MANIFEST = "manifest.json"
# Django makes these anew, and a restored installation should know no old sign-in.
LEFT_OUT_APPS = ("auth", "contenttypes", "sessions")
# Its rows hold the keys of sessions.
LEFT_OUT_MODELS = ("accounts.device",)
CHUNK = 2**20

Migration = tuple[str, str]


class BackupError(Exception):
    """The message is the cause, for an administrator."""


def table_member(model: type[Model]) -> str:
    return f"tables/{model._meta.db_table}.ndjson"


def attachment_member(sha256: str) -> str:
    return f"attachments/{sha256}"


def models_at(migrations: Iterable[Migration]) -> list[type[Model]]:
    """The tables as these migrations leave them, whatever the code has become since."""
    loader, applied = MigrationLoader(connection), sorted(migrations)
    if unknown := [f"{app}.{name}" for app, name in applied if (app, name) not in loader.graph.nodes]:
        raise BackupError(f"It comes from a later version of sautops: this one does not know {unknown[0]}.")
    models = loader.project_state(applied).apps.get_models(include_auto_created=True)
    kept = [model for model in models if not model._meta.proxy and model._meta.app_label not in LEFT_OUT_APPS]
    kept = [model for model in kept if model._meta.label_lower not in LEFT_OUT_MODELS]
    return sorted(kept, key=lambda model: model._meta.db_table)


def read_manifest(path: Path) -> dict[str, Any]:
    """Reads the whole archive, and gives its manifest only if every part is as the manifest says."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
            if manifest["format"] > THINNED_FORMAT:
                raise BackupError("The archive comes from a later version of sautops.")
            for name, sha256 in manifest["members"].items():
                with archive.open(name) as member:
                    digest = hashlib.sha256()
                    while chunk := member.read(CHUNK):
                        digest.update(chunk)
                if digest.hexdigest() != sha256:
                    raise BackupError(f"The archive is damaged: {name} is not as it was written.")
            manifest["migrations"] = [(app, name) for app, name in manifest["migrations"]]
            return manifest
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        NotImplementedError,
    ) as error:
        raise BackupError(f"{path} is damaged, or is no sautops backup: {error}") from None
