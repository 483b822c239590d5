"""A dossier as PDFs that are printed one by one, which bounds the memory and a job's time.

A part's key is a digest of what it says. So a part is printed once, whatever happens to the others, and the
keys together tell whether a dossier is still current.
"""

import base64
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from django.db.models import Model, Q
from django.utils import translation

from maintenance.base.attachments import picture_of
from maintenance.checks.models import Entry
from maintenance.checks.outages import SWITCHES
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import show
from maintenance.planning.models import Trip, TripRow
from maintenance.registry.details import DIRECTIONS
from passports import pdf_cache
from passports.acts import act_pdf
from passports.dossier.blocks import Block, name_of
from passports.dossier.equipment_tables import point_blocks, unit_blocks
from passports.dossier.evidence import Evidence
from passports.dossier.files import File, file_blocks, files_of
from passports.dossier.record_tables import defect_blocks, downtime_blocks, record_blocks
from passports.dossier.ride_tables import ride_blocks
from passports.dossier.summary import numbers_of
from passports.dossier.term_tables import term_blocks
from passports.file_names import unused_path
from passports.owner import owner_of
from passports.passport import Passport, digest
from passports.pdf import FORM_LANGUAGE, render_pdf
from passports.printing import printed

# Of the cells' paragraphs: about three seconds of printing.
MOST_TEXTS_IN_A_PART = 1500
PICTURE_PX = (1600, 1100)


class Heading(NamedTuple):
    """A line of the contents, and a bookmark."""

    title: str
    is_section: bool = False


@dataclass(frozen=True)
class Part:
    key: str
    print: Callable[[], bytes]
    # A section stands where the PDF's own bookmark says; any other heading, on the first page.
    headings: Sequence[Heading] = ()
    # Its name in the ZIP, if it is there by itself too.
    path: str = ""


@dataclass(frozen=True)
class Contents:
    evidence: Evidence
    # The site's address, for the passports' QR codes.
    origin: str

    @cached_property
    def files(self) -> list[File]:
        with translation.override(FORM_LANGUAGE):
            return files_of(self.evidence)

    @cached_property
    def title_page(self) -> dict[str, object]:
        evidence = self.evidence
        with translation.override(FORM_LANGUAGE):
            numbers = [(number.label, show(number.value)) for number in numbers_of(evidence)]
        return {
            "station": evidence.station.name,
            "span": str(evidence.span),
            "owner": owner_of(evidence.station.district),
            "asked_by": evidence.user.name,
            "numbers": numbers,
        }

    @cached_property
    def parts(self) -> list[Part]:
        evidence = self.evidence
        with translation.override(FORM_LANGUAGE):
            return [
                *self._tables({"1. Сроки и выполнение проверок": term_blocks(evidence)}, landscape=True),
                *self._tables({"2. Точки и их технические паспорта": point_blocks(evidence)}),
                *self._passports(),
                *self._tables(
                    {
                        "3. Записи не в норме, неполные и отозванные": record_blocks(evidence),
                        "4. Замечания": defect_blocks(evidence),
                        "5. Выключения точек": downtime_blocks(evidence),
                        "6. Поездки, акты и осциллограммы": ride_blocks(evidence),
                    }
                ),
                *self._acts_and_oscillograms(),
                *self._tables(
                    {
                        "7. Генераторы и их проверки в РТУ": unit_blocks(evidence),
                        "8. Опись вложений": file_blocks(self.files),
                    }
                ),
            ]

    @cached_property
    def sources(self) -> str:
        return _key(self.title_page, [(part.key, part.headings, part.path) for part in self.parts])

    @property
    def _header(self) -> dict[str, object]:
        return {"station": self.evidence.station.name, "span": str(self.evidence.span)}

    def _tables(self, sections: dict[str, list[Block]], *, landscape: bool = False) -> Iterator[Part]:
        blocks = []
        for title, own in sections.items():
            first, *others = [block for block in own if block.rows or block.empty]
            blocks += [replace(first, section=title), *others]
        for batch in _batches(blocks):
            context = self._header | {"blocks": batch, "landscape": landscape}
            headings = [Heading(block.section, is_section=True) for block in batch if block.section]
            yield Part(_key(context), partial(render_pdf, "passports/dossier/tables.html", context), headings)

    def _passports(self) -> Iterator[Part]:
        taken: set[str] = set()
        for point in self.evidence.points:
            if not point.project:
                passport, name = Passport(point, self.evidence.span), name_of(point)
                yield Part(
                    _key(passport.sources, self.origin),
                    partial(_passport_pdf, passport, self.origin),
                    [Heading(f"Паспорт точки {name}")],
                    unused_path("Паспорта", name, taken),
                )

    def _acts_and_oscillograms(self) -> Iterator[Part]:
        pictures: dict[Model, list[File]] = defaultdict(list)
        for file in self.files:
            if file.is_oscillogram:
                pictures[file.subject].append(file)
        keys = _act_keys(self.evidence.trips, self.files)
        for trip in self.evidence.trips:
            direction = str(DIRECTIONS[trip.direction]).lower()
            title = f"Акт поездки {show(trip.day)}, карта № {trip.card}, {direction} направление"
            yield Part(keys[trip.pk], partial(act_pdf, trip), [Heading(title)])
            yield from self._oscillograms(pictures[trip])
        for record in self.evidence.standing:
            yield from self._oscillograms(pictures.get(record, []))

    def _oscillograms(self, files: Sequence[File]) -> Iterator[Part]:
        """Of one trip or record."""
        for file in files:
            context = self._header | {"about": file.about, "path": file.path}
            sha256 = file.attachment.sha256
            headings = [Heading(f"Осциллограммы. {file.about}")] if file is files[0] else []
            yield Part(_key(context, sha256), partial(_picture_pdf, sha256, context), headings)


def _key(*said: object) -> str:
    return digest({"said": repr(said), "design": pdf_cache.design_version()})


def _batches(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """A long table goes on in the next part."""
    batch: list[Block] = []
    room = MOST_TEXTS_IN_A_PART
    for block in blocks:
        start = 0
        for place, row in enumerate(block.rows):
            if room <= 0:
                if place > start:
                    batch.append(_piece(block, start, place))
                yield batch
                batch, room, start = [], MOST_TEXTS_IN_A_PART, place
            room -= sum(map(len, row))
        batch.append(_piece(block, start, len(block.rows)))
    yield batch


def _piece(block: Block, start: int, end: int) -> Block:
    piece = replace(block, rows=block.rows[start:end])
    if not start:
        return piece
    return replace(piece, title=f"{block.title or block.section} (продолжение)", section="", note="")


def _passport_pdf(passport: Passport, origin: str) -> bytes:
    return printed(passport, origin)[1]


def _picture_pdf(sha256: str, context: dict[str, object]) -> bytes:
    try:
        picture = "data:image/jpeg;base64," + base64.b64encode(picture_of(sha256, PICTURE_PX)).decode()
    except Unreadable:
        # The page then sends the reader to the ZIP.
        picture = ""
    return render_pdf("passports/dossier/oscillogram.html", context | {"picture": picture})


def _act_keys(trips: Sequence[Trip], files: Sequence[File]) -> dict[int, str]:
    """An act covers the whole line, so its records are not read: one changes only by being replaced."""
    rows = TripRow.objects.filter(trip__in=trips)
    changing = Q(replaces__isnull=False) | Q(type__in=SWITCHES)
    changes = Counter(
        Entry.objects.filter(changing, point__in=rows.values("point")).values_list("point", flat=True)
    )
    said: dict[int, list[object]] = defaultdict(list)
    columns = ("trip", "point", "point__name", "point__station__name", "mark", "note", "record")
    for trip_id, point_id, *values in rows.order_by("pk").values_list(*columns):
        said[trip_id].append((values, changes[point_id]))
    for file in files:
        if isinstance(file.subject, Trip):
            said[file.subject.pk].append(file.attachment.pk)
    return {
        trip.pk: _key(
            [getattr(trip, field.attname) for field in Trip._meta.concrete_fields],
            [trip.made_by.name, trip.made_by.position, owner_of(trip.district)],
            said[trip.pk],
        )
        for trip in trips
    }
