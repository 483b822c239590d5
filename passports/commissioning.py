"""The station's table of Appendix 1: section 2 of each point, the commission and the oscillograms."""

import base64
from dataclasses import dataclass
from io import BytesIO
from operator import attrgetter

from PIL import Image, ImageOps

from maintenance.base.attachments import path_of
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attachments_of
from maintenance.checks.models import Entry, EntryType, Record
from maintenance.norms.cards.commissioning import COMMISSIONING
from maintenance.norms.typed import read_number
from maintenance.registry.models import Station
from passports.pdf import render_pdf

# Columns 3 and 5 to 8 of the form, each with the marks of the sheet's keys that it sums up.
COLUMNS = (
    ("layout",),
    ("route", ".code"),
    ("current_v",),
    ("delay", "release_ok"),
    ("relays_ok", "fault_ok"),
)
PICTURE_PX = (1600, 1100)


@dataclass(frozen=True)
class Line:
    check: Record
    # One for each of COLUMNS: None where the point has nothing to check.
    conforms: list[bool | None]
    measured: str
    designed: str
    files: list[Attachment]

    @property
    def pictures(self) -> list[str]:
        return [_as_picture(file) for file in self.files if file.is_image]

    @property
    def documents(self) -> list[str]:
        return [file.name for file in self.files if not file.is_image]


def _line(check: Record) -> Line:
    failed = {finding["key"] for finding in check.body["findings"]}
    asked = [[key for key in check.sheet.fields if any(mark in key for mark in marks)] for marks in COLUMNS]
    conforms = [failed.isdisjoint(keys) if keys else None for keys in asked]
    lengths = read_number(check.readings["length.loop"]), check.spec.lengths["loop"]
    measured, designed = (f"{length:.2f}".replace(".", ",") for length in lengths)
    return Line(check, conforms, measured, designed, list(attachments_of(check)))


def _as_picture(file: Attachment) -> str:
    """Reduced, or a station's photographs would make a file too large to send."""
    reduced = BytesIO()
    with Image.open(path_of(file.sha256)) as image:
        image.thumbnail(PICTURE_PX)
        ImageOps.exif_transpose(image).convert("RGB").save(reduced, "JPEG", quality=85)
    return "data:image/jpeg;base64," + base64.b64encode(reduced.getvalue()).decode()


def commissioning_pdf(station: Station) -> bytes:
    """Each point's latest check of section 2, in the order in which the points were first checked."""
    checks = Record.objects.get_queryset().filter(point__station=station, card=COMMISSIONING).standing()
    history = list(checks.select_related("point", "snapshot").in_history_order())
    latest = {check.point_id: check for check in history}
    # A place in a ledger orders only one point's entries, so between points the order of saving decides.
    as_saved = sorted(history, key=attrgetter("day", "moment", "pk"))
    lines = [_line(latest[point_id]) for point_id in dict.fromkeys(check.point_id for check in as_saved)]
    accepted = Entry.objects.filter(point__in=latest, type=EntryType.ACCEPTANCE).order_by("pk")
    members = [member for entry in accepted for member in entry.body["commission"]]
    performers = [person["name"] for line in lines for person in line.check.body["performed_by"]]
    context = {
        "station": station,
        "lines": lines,
        "days": sorted({check.day for check in latest.values()}),
        "commission": list(dict.fromkeys(members or performers)),
        "sheets": sum(file.is_image for line in lines for file in line.files),
    }
    return render_pdf("passports/commissioning.html", context)
