"""Faults that pass: a lock, a database that is away, a full disk. The same request may succeed later."""

import errno
import sqlite3

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

RETRY_AFTER_SECONDS = 5
NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
SQLITE_CODES = {sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN}
# Connection lost; deadlock or serialization; out of disk or memory; no lock; shutting down; I/O error.
POSTGRESQL_STATES = ("08", "40", "53", "55P03", "57P", "58030")


def is_transient(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in NO_ROOM
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if hasattr(error.__cause__, "sqlstate"):
        # With no state, the server was never heard.
        state = getattr(error.__cause__, "sqlstate", None)
        return state is None or state.startswith(POSTGRESQL_STATES)
    # The low byte is the primary code.
    return "is locked" in str(error) or getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF in SQLITE_CODES


def try_again(request: HttpRequest) -> HttpResponse:
    """Touches neither the database nor the disk."""
    headers = {"Retry-After": str(RETRY_AFTER_SECONDS)}
    if request.path.startswith("/api/"):
        detail = _("The server is busy. Try again in a few seconds.")
        return JsonResponse({"detail": detail}, status=503, headers=headers)
    return HttpResponse(render_to_string("503.html"), status=503, headers=headers)


def wait_for_printer(request: HttpRequest) -> HttpResponse:
    """A person gets a page that asks again by itself."""
    headers = {"Retry-After": str(RETRY_AFTER_SECONDS)}
    if request.path.startswith("/api/"):
        return try_again(request)
    return HttpResponse(render_to_string("passports/queue_full.html"), status=503, headers=headers)
