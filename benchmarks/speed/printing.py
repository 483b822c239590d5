"""Prints the measured passport, and its rows as plain tables. It runs inside a database."""

import gc
from collections.abc import Callable, Sequence
from random import Random
from typing import Any
from uuid import uuid4

from dateutil.relativedelta import relativedelta
from django.utils.html import escape
from weasyprint import HTML

from benchmarks.speed.figures import in_turns
from benchmarks.speed.stack import YEARS
from maintenance.accounts.models import User
from maintenance.checks.confirming import confirm
from maintenance.checks.events import record_events
from maintenance.checks.recording import record_checks
from maintenance.checks.register import create_points
from maintenance.planning.review import countersign
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from passports.passport import Passport
from passports.printing import printed, ready_to_print
from passports.tables import Row, Table
from sautops.demo.history import PointStory, station_visits
from sautops.demo.registry import group, uncoded

NAME = "Вх.ЧД"
ROUNDS = 15
PLAIN_STYLE = """
@page { size: A4; margin: 17mm 10mm 19mm 20mm }
table { width: 100%; border-collapse: collapse; font: 10pt serif }
td, th { border: 0.5pt solid; text-align: center }
"""


def first_prints() -> dict[str, Any]:
    """Ours is all that a request does: reading the records, the cover, the diagram, the QR code and PDF/A."""
    point = Point.objects.filter(name=NAME).first() or five_group_point(User.objects.get(login="engineer"))
    forms = Passport(point).context()["forms"]
    tables = [part for form in forms for part in form.values() if isinstance(part, Table)]
    plain = f"<meta charset=utf-8><style>{PLAIN_STYLE}</style>{''.join(map(plain_table, tables))}"

    def ours() -> None:
        # Another address in the QR code makes a print that the cache does not have.
        origin = f"https://{uuid4().hex[:8]}.example"
        printed(Passport(ready_to_print(Point.objects.all()).get(pk=point.pk)), origin)

    # Each pays for its own garbage.
    works: list[Callable[[], object]] = [ours, gc.collect, lambda: HTML(string=plain).write_pdf(), gc.collect]
    own, own_garbage, plains, plain_garbage = in_turns(works, ROUNDS, warm_up=1)
    return {
        "point": point.pk,
        "cells": plain.count("<td"),
        "ours": list(map(sum, zip(own, own_garbage, strict=True))),
        "plain": list(map(sum, zip(plains, plain_garbage, strict=True))),
    }


def plain_table(table: Table) -> str:
    body = [row for block in (*table.blocks, *table.blanks) for row in block]
    return f"<table><thead>{plain_rows(table.head, 'th')}</thead>{plain_rows(body, 'td')}</table>"


def plain_rows(rows: Sequence[Row], tag: str) -> str:
    cells = (
        (f'<{tag} rowspan="{cell.rows}" colspan="{cell.columns}">{escape(cell.text)}</{tag}>' for cell in row)
        for row in rows
    )
    return "".join(f"<tr>{''.join(row)}</tr>" for row in cells)


def five_group_point(engineer: User) -> Point:
    assert engineer.district
    today, random = engineer.district.today(), Random(2)
    first_day = today - relativedelta(years=YEARS)
    fields = uncoded("entry", 1, serial="88888")
    fields["groups"] += [
        group(4, "«Ж/Ж», -5/7", "19.6", outer=4, inner=1),
        group(5, "«Ж/Ж», -9", "31", outer=4, inner=2),
    ]
    fields |= {"name": NAME, "kind": "entry", "direction": "odd", "commissioned_on": first_day}
    [point] = create_points(by=engineer, points=[(engineer.district.stations.earliest("pk"), fields)])
    story = PointStory(0, point, spec_on(point, today), ["mechanic"], "supervisor", today, random)
    story.tell(station_visits(0, first_day, today, random))
    record_events(by=engineer, entries=story.events)
    mechanic, supervisor = (User.objects.get(login=login) for login in ("mechanic", "supervisor"))
    records = record_checks(by=mechanic, entries=story.checks)
    together = [one for one in records if len(one.performers) > 1]
    confirm(by=supervisor, records=together)
    countersign(by=engineer, records=records)
    return point
