"""Kombu's file-system broker, made safe against whatever a power cut leaves in its folder."""

import logging
from pathlib import Path
from queue import Empty
from time import time_ns
from typing import Any
from uuid import uuid4
from zlib import crc32

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads

from maintenance.base.files import atomic_write

logger = logging.getLogger(__name__)


class Channel(filesystem.Channel):
    # Kombu keeps the bindings in a file for the sake of fanout, and cannot start if that file is damaged.
    # Each process declares the one queue itself, so memory will do.
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Kombu writes in place, where a worker may take the file while it is still empty.
        content = dumps(payload).encode()
        path = Path(self.data_folder_out) / f"{time_ns()}_{uuid4()}{_seal(content)}.{queue}.msg"
        with atomic_write(path, mode=0o666, durable=False) as file:
            file.write(content)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            try:
                content = path.read_bytes()
                # Of two workers that have read it, one can remove it.
                path.unlink()
            except OSError:
                continue
            name = path.name.partition(".")[0]
            if name.endswith(_seal(content)) or (name.count("_") == 1 and _looks_whole(content)):
                return loads(content)
            logger.warning("The message %s does not match its checksum. Beat sends its job again.", path.name)
        raise Empty


def _seal(content: bytes) -> str:
    """Damage can leave sound JSON that is no message, which Celery would die of at every start."""
    return f"_{crc32(content):08x}"


def _looks_whole(content: bytes) -> bool:
    """For a message that release 0.1.0 queued, with no checksum in its name."""
    try:
        message = loads(content)
        return "body" in message and "delivery_tag" in message["properties"]
    except (ValueError, TypeError, KeyError):
        return False


class Transport(filesystem.Transport):
    Channel = Channel
