"""Reads, checks, tidies and compiles `locale/ru/*.po`, which together make one catalogue."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, PoFileParser, write_po

from scripts.i18n.extract import Msgid, msgids_in, used_msgids

COMPILED_DIR = Path("sautops/locale/ru/LC_MESSAGES")
PLURAL_FORMS = 3
PLACEHOLDER = re.compile(r"%%|%\(\w+\)[sd]|%[sd]|\{\w*\}")


class BrokenFile(Exception):
    pass


@dataclass(frozen=True)
class Entry:
    path: Path
    message: Message

    @property
    def msgid(self) -> Msgid:
        source = self.message.id
        text, plural = (source, None) if isinstance(source, str) else source
        return Msgid(text, self.message.context, plural)

    @property
    def translations(self) -> tuple[str, ...]:
        string = self.message.string or ""
        return (string,) if isinstance(string, str) else tuple(string)

    @property
    def is_complete(self) -> bool:
        return all(self.translations) and not self.message.fuzzy

    @property
    def place(self) -> str:
        return f"{self.path.name}:{self.message.lineno}"


class Listing(Catalog):
    """Keeps every entry of a file, where a plain catalogue would merge the repeated ones unseen."""

    def __init__(self) -> None:
        super().__init__(locale="ru", charset="utf-8")
        self.listed: list[Message] = []

    def __setitem__(self, id: Any, message: Message) -> None:
        if id:
            self.listed.append(message)


def read_entries(root: Path) -> list[Entry]:
    entries = []
    for path in sorted((root / "locale/ru").glob("*.po")):
        listing = Listing()
        try:
            with path.open(encoding="utf-8") as file:
                PoFileParser(listing, abort_invalid=True).parse(file)
        except PoFileError as error:
            raise BrokenFile(f"{path.name}: {error}") from error
        entries += [Entry(path, message) for message in listing.listed]
    return entries


def catalogue_of(messages: Iterable[Message]) -> Catalog:
    catalogue = Catalog(locale="ru", charset="utf-8", project="sautops", fuzzy=False)
    for message in messages:
        catalogue[message.id] = message.clone()
    return catalogue


def as_po(messages: Iterable[Message]) -> str:
    catalogue = catalogue_of(messages)
    for message in catalogue:
        message.flags &= {"fuzzy"}
    text = io.BytesIO()
    write_po(text, catalogue, width=0, no_location=True, omit_header=True)
    return text.getvalue().decode().rstrip() + "\n"


def blank_message(msgid: Msgid) -> Message:
    if msgid.plural:
        return Message((msgid.text, msgid.plural), ("",) * PLURAL_FORMS, context=msgid.context)
    return Message(msgid.text, "", context=msgid.context)


def untranslated(msgids: Iterable[Msgid], entries: Iterable[Entry]) -> list[Msgid]:
    translated = {entry.msgid for entry in entries if entry.is_complete}
    return [msgid for msgid in msgids if msgid not in translated]


def placeholders(text: str) -> set[str]:
    return set(PLACEHOLDER.findall(text)) - {"%%"}


def faults(root: Path) -> Iterator[str]:
    used, entries = used_msgids(root), read_entries(root)
    for msgid in untranslated(used, entries):
        yield f"missing: {msgid}"
    first: dict[object, Entry] = {}
    for entry in entries:
        msgid = entry.msgid
        if msgid not in used:
            yield f"{entry.place}: unused: {msgid}"
        if first.setdefault(msgid.key, entry) is not entry:
            yield f"{entry.place}: already in {first[msgid.key].place}: {msgid}"
        expected = placeholders(msgid.plural or msgid.text)
        if any(placeholders(text) != expected for text in entry.translations if text):
            yield f"{entry.place}: placeholders differ: {msgid}"


def tidy(root: Path) -> list[Entry]:
    """Drops unused entries and exact repeats, and returns them. Repeats that differ need a decision."""
    used, entries = set(used_msgids(root)), read_entries(root)
    seen, dropped = set(), []
    for entry in entries:
        if entry.msgid not in used or (entry.msgid, entry.translations) in seen:
            dropped.append(entry)
        seen.add((entry.msgid, entry.translations))
    for path in {entry.path for entry in dropped}:
        kept = [
            entry for entry in entries if entry.path == path and not any(entry is gone for gone in dropped)
        ]
        path.write_text("\n".join(as_po([entry.message]) for entry in kept), "utf-8")
    return dropped


def write_compiled(path: Path, entries: Iterable[Entry]) -> None:
    # Renamed into place, so that a server or a test run that is starting never reads half a file.
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.stem}.{os.getpid()}.mo")
    with draft.open("wb") as file:
        write_mo(file, catalogue_of(entry.message for entry in entries))
    draft.replace(path)


def compile_catalogue(root: Path) -> None:
    entries = [entry for entry in read_entries(root) if entry.is_complete]
    in_browser = set(msgids_in([root / "static/js"]))
    write_compiled(root / COMPILED_DIR / "django.mo", entries)
    write_compiled(root / COMPILED_DIR / "djangojs.mo", [e for e in entries if e.msgid in in_browser])
