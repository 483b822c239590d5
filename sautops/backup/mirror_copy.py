"""Reads the file that docs/integrate/mirror.py keeps."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sautops.backup.archive import BackupError

Json = dict[str, Any]
BATCH = 500


@dataclass(frozen=True)
class Copy:
    """The objects as a mirror had them at one time. Their numeric ids hold only among themselves."""

    file: sqlite3.Connection
    source: str

    def batches(self, type_: str) -> Iterator[list[Json]]:
        rows = self.file.execute(f"SELECT data FROM {self.source} AND type = ?", [type_])
        while batch := rows.fetchmany(BATCH):
            yield [json.loads(data) for (data,) in batch]

    def all(self, type_: str) -> list[Json]:
        return [data for batch in self.batches(type_) for data in batch]


@contextmanager
def copies_in(path: Path) -> Iterator[list[Copy]]:
    """Oldest first: one for each restore that the mirror has met, and its present one."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as file:
            # One view of the file, though the mirror may run meanwhile.
            file.execute("BEGIN")
            file.execute("SELECT data FROM objects LIMIT 1")
            sources = []
            if file.execute("SELECT 1 FROM sqlite_master WHERE name = 'before_restore'").fetchone():
                numbers = file.execute("SELECT DISTINCT restore FROM before_restore ORDER BY 1")
                sources = [f"before_restore WHERE restore = {int(number)}" for (number,) in numbers]
            yield [Copy(file, source) for source in (*sources, "objects WHERE 1")]
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise BackupError(f"{path} cannot be read as a mirror's copy: {error}") from None
