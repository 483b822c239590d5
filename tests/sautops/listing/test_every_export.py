"""Every list of the site, exported with the demo's data and some awkward names."""

import csv
import io
import re
import sys
from datetime import date, datetime
from importlib import import_module
from uuid import uuid4

import openpyxl
import pytest
from django.core.management import call_command

from maintenance.accounts.models import Crew, District, Railway, User
from maintenance.checks.periods import set_card_period
from maintenance.checks.switch_off_requests import ask_to_switch_off
from maintenance.registry.models import Point, Station
from sautops.listing import Listing, export
from tests.support.background import run_jobs
from tests.support.reports import issue_unprinted, make_overdue
from tests.support.transfers import take_over_a_station

FORMULA, SERIAL = "=1+1", "00411"
LOOKS_TYPED = re.compile(r"[-−]?\d+[.,]\d+|\d\d\.\d\d\.\d{4}( \d\d:\d\d)?|None|True|False|<.+ object .+>")


def site_listings():
    import_module("sautops.urls")
    modules = [module for name, module in sys.modules.items() if name.startswith("sautops.web.")]
    return {one.name: one for module in modules for one in vars(module).values() if isinstance(one, Listing)}


@pytest.mark.slow
def test_every_list_exports_numbers_as_numbers_and_text_as_text(db):
    call_command("demo", points=16, years=2, stdout=io.StringIO())
    admin, district = User.objects.get(login="admin"), District.objects.get()
    order = {"card": 5, "months": 6, "effective_on": date(2020, 1, 1), "basis": FORMULA}
    set_card_period(by=admin, railway=district.railway, **order)
    ask_to_switch_off(by=admin, id=uuid4(), point=Point.objects.earliest("pk"), reason=FORMULA)
    make_overdue(admin, Point.objects.filter(switched_off_at=None).earliest("pk"))
    issue_unprinted(admin, district, district.today())
    take_over_a_station(district)
    run_jobs()
    for model in (Railway, District, Station, User):
        model.objects.update(name=FORMULA)
    for model in (Point, Crew):
        model.objects.filter(pk=model.objects.earliest("pk").pk).update(name=SERIAL)

    empty, texts = set(), set()
    for name, listing in site_listings().items():
        user = User.objects.get(login="supervisor") if name == "inbox" else admin
        workbook, text = (export(listing, user, {}, kind).getvalue() for kind in ("xlsx", "csv"))
        heads, *rows = openpyxl.load_workbook(io.BytesIO(workbook)).active.iter_rows()
        csv_heads, *lines = csv.reader(io.StringIO(text.decode("utf-8-sig"), newline=""), delimiter=";")
        assert csv_heads == [head.value for head in heads], name
        numeric = {str(column.label) for column in listing.columns if column.numeric}
        empty |= set() if rows else {name}
        for row, line in zip(rows, lines, strict=True):
            for head, cell, written in zip(csv_heads, row, line, strict=False):
                where = name, head, written
                if cell.value is None:
                    assert written == "", where
                elif isinstance(cell.value, datetime):
                    assert written.startswith(f"{cell.value:%d.%m.%Y}"), where
                elif cell.data_type == "n":
                    assert "." not in written and float(written.replace(",", ".")) == cell.value, where
                else:
                    assert cell.data_type == "s" and head not in numeric, where
                    assert not LOOKS_TYPED.fullmatch(cell.value), where
                    assert written.removeprefix("'") == cell.value and written[0] not in "=+-@", where
                    texts.add(written)
    assert texts >= {f"'{FORMULA}", f"'{SERIAL}"}
    # The demo imports no file, orders no ZIP, and has a due date for every card.
    assert empty <= {"imports", "passport-zips", "undated"}
