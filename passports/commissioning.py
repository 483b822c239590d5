"""The station's table of Appendix 1: section 2 of each point, the commission and the oscillograms."""

import base64
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import cached_property
from operator import attrgetter

from maintenance.base.attachments import picture_of
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attachments_of
from maintenance.checks.models import Entry, EntryType, Record
from maintenance.norms.cards.commissioning import COMMISSIONING
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import show
from maintenance.registry.models import Station
from passports.pdf import render_pdf
from passports.verdicts import verdict_on

# Columns 3 and 5 to 8 of the form, each with the patterns of the sheet's keys that it sums up.
COLUMNS = (
    ("layout*",),
    ("route*", "g*.code"),
    ("*.current_v",),
    ("delay.*", "*.delay_s", "*.release_ok"),
    ("*.relays_ok", "*.fault_ok"),
)
NOT_CHECKED = "—"
PICTURE_PX = (1600, 1100)


@dataclass(frozen=True)
class Line:
    check: Record
    # One for each of COLUMNS: None where the point has nothing to check, or the work stopped first.
    conforms: list[bool | None]
    measured: str
    designed: str
    files: list[Attachment]

    @property
    def undistorted(self) -> bool | None:
        return verdict_on(self.check, ["shape_ok"])

    @cached_property
    def _pictures(self) -> list[str | None]:
        return [_as_picture(file) if file.is_image else None for file in self.files]

    @property
    def pictures(self) -> list[str]:
        return list(filter(None, self._pictures))

    @property
    def documents(self) -> list[str]:
        return [file.name for file, picture in zip(self.files, self._pictures, strict=True) if not picture]


@dataclass(frozen=True)
class Part:
    """The points that one commission signs for. Each part is a whole form."""

    commission: tuple[str, ...]
    lines: list[Line]

    @property
    def days(self) -> list[str]:
        return [show(day) for day in sorted({line.check.day for line in self.lines})]

    @property
    def sheets(self) -> int:
        return sum(len(line.pictures) for line in self.lines)


def _line(check: Record) -> Line:
    conforms = [
        verdict_on(check, (key for key in check.sheet.fields if any(fnmatchcase(key, one) for one in column)))
        for column in COLUMNS
    ]
    length = check.readings.get("length.loop")
    measured = NOT_CHECKED if length is None else _metres(Decimal(length))
    return Line(check, conforms, measured, _metres(check.spec.lengths["loop"]), list(attachments_of(check)))


def _metres(length: Decimal) -> str:
    """To centimetres as on the form, but never rounded: 10,151 fails where 10,15 passes."""
    centimetres = length.quantize(Decimal("0.01"))
    return show(centimetres if centimetres == length else length)


def _as_picture(file: Attachment) -> str | None:
    """Reduced, or a station's photographs would make a file too large to send."""
    try:
        reduced = picture_of(file.sha256, PICTURE_PX)
    except Unreadable:
        # Too large to open, so it is named among the separate documents.
        return None
    return "data:image/jpeg;base64," + base64.b64encode(reduced).decode()


def commissioning_pdf(station: Station) -> bytes:
    """Each point's latest check of section 2, in the order in which the points were first checked."""
    checks = Record.objects.get_queryset().filter(point__station=station, card=COMMISSIONING).standing()
    history = list(checks.select_related("point", "snapshot").in_history_order())
    latest = {check.point_id: check for check in history}
    # A place in a ledger orders only one point's entries, so between points the order of saving decides.
    as_saved = sorted(history, key=attrgetter("day", "moment", "pk"))
    accepted = Entry.objects.filter(point__in=latest, type=EntryType.ACCEPTANCE).standing().order_by("pk")
    commissions = {entry.point_id: entry.body["commission"] for entry in accepted}
    lines: dict[frozenset[str], list[Line]] = defaultdict(list)
    signers: dict[frozenset[str], tuple[str, ...]] = {}
    for point_id in dict.fromkeys(check.point_id for check in as_saved):
        members = tuple(commissions.get(point_id) or _performers(latest[point_id]))
        signers.setdefault(frozenset(members), members)
        lines[frozenset(members)].append(_line(latest[point_id]))
    parts = [Part(signers[members], own) for members, own in lines.items()] or [Part((), [])]
    return render_pdf("passports/commissioning.html", {"station": station, "parts": parts})


def _performers(check: Record) -> list[str]:
    return [f"{person['position']} {person['name']}".strip() for person in check.body["performed_by"]]
