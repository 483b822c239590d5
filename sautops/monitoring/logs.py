"""Log lines as JSON, with the id of the request that caused them and with no secret."""

import json
import logging
import re
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

HIDDEN = "[hidden]"
# The first group of each is kept.
SECRETS = [
    re.compile(pattern)
    for pattern in (
        r"(saut_)[\w-]{20,}",
        r"(Bearer )[\w.~+/=-]+",
        r"(/setup/)[^/\s]+",
        r"(/calendar/)[\w-]{16,}",
        r"(://[^/\s:@]{0,100}:)[^/\s]+(?=@)",
    )
]


def without_secrets(text: str) -> str:
    for secret in SECRETS:
        text = secret.sub(rf"\1{HIDDEN}", text)
    return text


class JsonFormatter(logging.Formatter):
    """`extra={"facts": {...}}` adds keys to the line."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            # Django logs some answers after the last middleware has returned.
            "request_id": request_id.get() or getattr(getattr(record, "request", None), "id", None),
            **getattr(record, "facts", {}),
            "exception": self.formatException(record.exc_info) if record.exc_info else None,
        }
        shown = {k: without_secrets(v) if isinstance(v, str) else v for k, v in line.items() if v is not None}
        return json.dumps(shown, ensure_ascii=False, default=str)
