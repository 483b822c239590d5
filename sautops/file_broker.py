"""Kombu's file-system broker, made safe against a message that is only half written."""

from contextlib import suppress
from pathlib import Path
from time import time_ns
from typing import Any
from uuid import uuid4

from kombu.transport import filesystem
from kombu.utils.json import dumps

from maintenance.base.files import atomic_write


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Kombu writes in place, where a worker may take the file while it is still empty.
        path = Path(self.data_folder_out) / f"{time_ns()}_{uuid4()}.{queue}.msg"
        with atomic_write(path, mode=0o666, durable=False) as file:
            file.write(dumps(payload).encode())

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        while True:
            # A power cut can leave an empty file. Reading removes it, and beat resends its job.
            with suppress(ValueError):
                return super()._get(queue)


class Transport(filesystem.Transport):
    Channel = Channel
