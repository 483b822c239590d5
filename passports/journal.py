"""The workshop's journal of Appendix 5."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils import translation

from maintenance.accounts.models import District
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.workshop import MOVES, bench_rows
from passports.owner import owner_of
from passports.pdf import FORM_LANGUAGE, render_pdf


class Line(NamedTuple):
    entry: UnitEntry
    # Parameter, norm, measured value, and whether it is out of norm.
    rows: list[tuple[str, str, str, bool]]


def _lines(district: District, year: int) -> Iterator[Line]:
    entries = UnitEntry.objects.filter(unit__district=district, day__year=year).standing()
    for entry in (
        entries.filter(type__in=("bench", "repair", "code_written"))
        .select_related("unit")
        .order_by("day", "pk")
    ):
        rows = bench_rows(entry) if entry.type == "bench" else [(str(MOVES[entry.type]), "", "", False)]
        yield Line(entry, rows)


def journal_pdf(district: District, year: int) -> bytes:
    with translation.override(FORM_LANGUAGE):
        lines = list(_lines(district, year))
    context = {"district": district, "owner": owner_of(district), "year": str(year), "lines": lines}
    return render_pdf("passports/journal.html", context)
