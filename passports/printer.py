"""Lays out HTML as PDF, one document at a time.

Layout holds the GIL for seconds. A server therefore leaves it to a child process of low priority, and lets
only a few requests wait for that child.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from io import BytesIO
from multiprocessing.connection import Connection
from typing import Any

from maintenance.base.garbage_collection import gc_paused

# For each server process: the document being printed, and those that wait.
PLACES = 4
NICENESS = 10
# In characters of HTML. Its layout takes a few seconds.
SHORT_DOCUMENT = 200_000

# Pango and Fontconfig are not safe to share between threads.
_one_at_a_time = threading.RLock()
_has_place = ContextVar("has_place", default=False)


class QueueFull(Exception):
    """Too many requests wait for the printer. The same one may succeed in a few seconds."""


class PrinterDied(Exception):
    """The child process ended in the middle of a document."""


class Child:
    """Started by the first document, and anew if it has died. It ends when its parent does."""

    def __init__(self) -> None:
        self.places = threading.Semaphore(PLACES)
        self.process: Any = None

    def _start(self) -> None:
        # A fork would copy the locks that other threads hold.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        with far_end:
            process = context.Process(target=_print_for_parent, args=[far_end], daemon=True)
            process.start()
        self.process = process

    def lay_out(self, html: str, attachment: dict[str, Any] | None) -> bytes:
        if not (self.process and self.process.is_alive()):
            self._start()
        try:
            self.pipe.send((html, attachment))
            answer: bytes | str = self.pipe.recv()
        except (EOFError, OSError) as error:
            self.process.kill()
            self.process.join()
            raise PrinterDied from error
        if isinstance(answer, str):
            raise RuntimeError(f"The document could not be printed: {answer}")
        return answer


_child: Child | None = None


def print_apart() -> None:
    """For a process that answers requests."""
    global _child
    _child = Child()


@contextmanager
def place_in_queue() -> Iterator[None]:
    """Held for a whole document, so that one in several parts is never refused half way."""
    if _child is None or _has_place.get():
        yield
        return
    if not _child.places.acquire(blocking=False):
        raise QueueFull
    token = _has_place.set(True)
    try:
        yield
    finally:
        _has_place.reset(token)
        _child.places.release()


@contextmanager
def turn() -> Iterator[None]:
    """Waits for the printer. Gathering a large document's data belongs inside too: it holds the GIL."""
    with place_in_queue(), _one_at_a_time:
        yield


def lay_out(html: str, attachment: dict[str, Any] | None = None) -> bytes:
    """`attachment` has `content`, and otherwise WeasyPrint's own arguments."""
    with turn():
        return _child.lay_out(html, attachment) if _child else _lay_out_here(html, attachment)


def _lay_out_here(html: str, attachment: dict[str, Any] | None) -> bytes:
    # WeasyPrint takes most of a second to import, and needs Pango: only printing should depend on it.
    from weasyprint import Attachment

    from passports.bundled import BASE_URL, BundledFiles
    from passports.table_ends import MendedHTML

    options = {}
    if attachment:
        about = dict(attachment)
        enclosed = Attachment(file_obj=BytesIO(about.pop("content")), relationship="Data", **about)
        options = {"pdf_variant": "pdf/a-3u", "attachments": [enclosed]}
    # A layout keeps its boxes to the end, so collecting meanwhile takes a tenth of the time and frees little.
    with gc_paused() if len(html) < SHORT_DOCUMENT else nullcontext():
        document = MendedHTML(string=html, base_url=BASE_URL, url_fetcher=BundledFiles())
        pdf: bytes = document.write_pdf(**options)
    return pdf


def _print_for_parent(pipe: Connection) -> None:
    # Ctrl+C reaches the whole group, and is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    with suppress(EOFError, OSError):
        while True:
            document = pipe.recv()
            answer: bytes | str
            try:
                answer = _lay_out_here(*document)
            # WeasyPrint's refusal of a file is no `Exception`.
            except BaseException as error:
                answer = repr(error)
            pipe.send(answer)
