"""Reads, checks, tidies and compiles `locale/ru/*.po`, which together make one catalogue."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, PoFileParser, write_po

from scripts.i18n.extract import Msgid, msgids_in, used_msgids

COMPILED_DIR = Path("sautops/locale/ru/LC_MESSAGES")
# Babel's checker lets a translation drop a named placeholder, or add one to a message that has none.
PLACEHOLDER = re.compile(r"%%|%\(\w+\)[sd]|%[sd]|\{\w*\}")


class Entry(NamedTuple):
    path: Path
    message: Message
    msgid: Msgid
    translations: tuple[str, ...]

    @property
    def place(self) -> str:
        return f"{self.path.name}:{self.message.lineno}"


class Listing(Catalog):
    """Keeps every entry of a file, where `read_po` would merge the repeated ones unseen."""

    def __init__(self, path: Path) -> None:
        super().__init__(locale="ru", charset="utf-8")
        self.path = path
        self.entries: list[Entry] = []
        try:
            PoFileParser(self, abort_invalid=True).parse(io.StringIO(path.read_text("utf-8")))
        except PoFileError as error:
            raise SystemExit(f"{path.name}: {error}") from error

    def __setitem__(self, id: Any, message: Message) -> None:
        if id:
            strings: Any = message.string if message.pluralizable else (message.string,)
            self.entries.append(Entry(self.path, message, Msgid(id, message.context), strings))


def read_entries(root: Path) -> list[Entry]:
    return [entry for path in sorted(root.glob("locale/ru/*.po")) for entry in Listing(path).entries]


def translated(entries: Iterable[Entry]) -> dict[Msgid, Message]:
    """The complete entries. Of repeated ones, the first counts."""
    found: dict[Msgid, Message] = {}
    for entry in entries:
        if all(entry.translations) and not entry.message.fuzzy:
            found.setdefault(entry.msgid, entry.message)
    return found


def catalogue_of(messages: Iterable[Message]) -> Catalog:
    catalogue = Catalog(locale="ru", charset="utf-8", project="sautops", fuzzy=False)
    for message in messages:
        catalogue[message.id] = message
    return catalogue


def as_po(message: Message) -> str:
    message.flags &= {"fuzzy"}
    text = io.BytesIO()
    write_po(text, catalogue_of([message]), width=0, no_location=True, omit_header=True)
    return text.getvalue().decode().rstrip() + "\n"


def placeholders(text: str) -> set[str]:
    return set(PLACEHOLDER.findall(text)) - {"%%"}


def faults(root: Path) -> Iterator[str]:
    used, entries = used_msgids(root), read_entries(root)
    done = translated(entries)
    yield from (f"missing: {msgid}" for msgid in used if msgid not in done)
    seen: dict[object, Entry] = {}
    for entry in entries:
        msgid = entry.msgid
        if msgid not in used:
            yield f"{entry.place}: unused: {msgid}"
        # gettext looks a message up by its context and its singular.
        if (first := seen.setdefault((msgid.context, msgid.forms[0]), entry)) is not entry:
            yield f"{entry.place}: already in {first.place}: {msgid}"
        if any(placeholders(text) != placeholders(msgid.forms[-1]) for text in entry.translations if text):
            yield f"{entry.place}: placeholders differ: {msgid}"


def tidy(root: Path) -> list[Entry]:
    """Drops unused entries and exact repeats, and returns them. Repeats that differ need a decision."""
    used = set(used_msgids(root))
    kept: dict[object, Entry] = {}
    dropped = [
        entry
        for entry in read_entries(root)
        if entry.msgid not in used or kept.setdefault((entry.msgid, entry.translations), entry) is not entry
    ]
    for path in {entry.path for entry in dropped}:
        path.write_text("\n".join(as_po(e.message) for e in kept.values() if e.path == path), "utf-8")
    return dropped


def compile_catalogue(root: Path) -> None:
    done = translated(read_entries(root))
    in_browser = done.keys() & msgids_in([root / "static/js"])
    (root / COMPILED_DIR).mkdir(parents=True, exist_ok=True)
    for domain, msgids in (("django", set(done)), ("djangojs", in_browser)):
        # Renamed into place, so that a server or a test run that is starting never reads half a file.
        draft = root / COMPILED_DIR / f"{domain}.{os.getpid()}.mo"
        with draft.open("wb") as file:
            write_mo(file, catalogue_of(done[msgid] for msgid in done if msgid in msgids))
        draft.replace(draft.with_name(f"{domain}.mo"))
