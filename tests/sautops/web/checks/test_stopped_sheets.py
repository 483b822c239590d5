"""Every page and document, for sheets that stopped at each field: none fails, and none invents a value.

A document is printed once with all the stops in it, and read from the HTML that WeasyPrint was given.
"""

import re
from datetime import timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.urls import reverse

from maintenance.checks.models import Defect
from maintenance.checks.recording import CheckEntry, record_checks
from maintenance.norms.cards import sheet_for
from maintenance.norms.cards.rides import DESIGN_KEYS
from maintenance.norms.words import show
from maintenance.planning.models import Message
from maintenance.planning.trip_lines import lines_of
from maintenance.planning.trips import Passing, Ride, create_trip, process_trip
from maintenance.registry.nominal import spec_on
from passports import pdf
from tests.support.background import run_jobs
from tests.support.documents import body_rows, html_tables
from tests.support.examples import EXAMPLES, example_spec
from tests.support.lifecycle import DAY, PROJECT
from tests.support.pages import page_routes
from tests.support.stopped_sheets import stops_of

pytestmark = pytest.mark.slow

CODED = [example for example in EXAMPLES if example_spec(example).is_coded]
RIDDEN = [(example, card) for example in EXAMPLES for card in (2, 3) if card in example_spec(example).cards]
NUMBER = re.compile(r"(\d+,?\d*)( \(!\))?")


@pytest.fixture
def visit(client, root, supervisor):
    client.force_login(root)

    def get(name, *arguments, **query):
        response = client.get(reverse(name, args=arguments), query)
        assert response.status_code < 500, name
        return response

    return get


@pytest.fixture
def printed(visit, monkeypatch, settings, tmp_path):
    """Prints a document, and gives its tables."""
    settings.DATA_DIR, laid_out, render = tmp_path, [], pdf.render_to_string
    monkeypatch.setattr(
        pdf, "render_to_string", lambda *given: laid_out.append(render(*given)) or laid_out[-1]
    )

    def tables(name, *arguments):
        assert visit(name, *arguments).content.startswith(b"%PDF")
        return html_tables(laid_out[-1])

    return tables


def save(by, card, sheets, **fields):
    """`sheets` holds a point, a day and readings for each."""
    entries = [
        CheckEntry(id=uuid4(), point=point, card=card, performed_on=day, readings=readings, **fields)
        for point, day, readings in sheets
    ]
    return record_checks(by=by, entries=entries)


def open_records(visit, records):
    for record in records:
        steps = visit("record", record.uuid).context["steps"]
        assert sum(len(rows) for _title, rows in steps) == len(record.readings)
    for defect in Defect.objects.filter(record__in=records):
        assert visit("defect", defect.uuid).status_code == 200


def open_the_rest(visit, point, *, whole_site):
    """The point's own pages, and if asked every page that takes no argument."""
    run_jobs()
    for name, route in sorted(page_routes().items()):
        if whole_site and not route.pattern.converters:
            visit(name)
        elif list(route.pattern.converters) == ["pk"] and str(route.pattern).startswith("points/"):
            visit(name, point.pk)
    visit("station", point.station_id)
    for name in ("records", "defects", "figure-failures"):
        assert visit(name, export="csv").getvalue()
    assert Message.objects.filter(kind="alert").exists()


@pytest.mark.parametrize("example", EXAMPLES)
def test_cards_done_at_the_point(example, make_point, mechanic, visit, printed):
    point, spec = make_point(example), example_spec(example)
    copied, days = {}, (DAY - timedelta(n) for n in range(1, 1000))
    for card in (card for card in spec.cards if card not in (2, 3)):
        stops = stops_of(sheet_for(spec, card), DAY).values()
        open_records(visit, save(mechanic, card, [(point, DAY, readings) for readings in stops]))
        # A failed check never prints, unless it was copied from paper.
        stops = stops_of(sheet_for(spec, card, copied=True), DAY, copied=True).values()
        rows = save(mechanic, card, [(point, next(days), readings) for readings in stops], copied=True)
        copied |= {show(row.day): row for row in rows}
    open_the_rest(visit, point, whole_site=example in ("coded_two", "uncoded"))
    assert printed("sheet-blank", point.pk, 5)
    assert printed("passport-pdf", point.pk)

    # The PDF joins short cells into one, so they are read from the page, which has the same tables.
    seen = set()
    for table in html_tables(visit("passport", point.pk).text):
        for check in table.iter("tbody"):
            cells = [cell for row in body_rows(check) for cell in row]
            if cells and re.fullmatch(r"\d\d\.\d\d\.\d{4}", cells[0]):
                seen.add(cells[0])
                assert_only_entered(copied[cells[0]], cells)
    assert seen == copied.keys()


def assert_only_entered(record, cells):
    texts = [value for value in record.readings.values() if isinstance(value, str)]
    names = {unit.code for unit in record.spec.generators} | {
        str(loops.no) for loops in record.spec.group_loops
    }
    numbers = [found[1] for cell in cells if (found := NUMBER.fullmatch(cell)) and found[1] not in names]
    for number in set(numbers):
        entered = sum(show(Decimal(text)) == number for text in texts)
        # The supply is repeated in each generator's row.
        assert entered >= (
            1 if number == show(Decimal(record.readings.get("supply_v", 0))) else numbers.count(number)
        )
    assert cells.count("+") <= 2 * sum(value is True for value in record.readings.values())
    if "соответствует" in cells:
        assert all(
            record.readings.get(f"group{loops.no}.alternation_ok") for loops in record.spec.group_loops
        )
    assert any("вне нормы" in cell for cell in cells)


@pytest.mark.parametrize(("example", "card"), RIDDEN)
def test_rides(example, card, make_point, mechanic, visit, printed):
    stops = stops_of(sheet_for(example_spec(example), card), DAY)
    points = [make_point(example, name=f"Ч{number}") for number in range(len(stops))]
    ride = Ride(day=DAY, points=[Passing(point, "received") for point in points])
    trip = create_trip(by=mechanic, id=uuid4(), card=card, direction="even", ride=ride)
    process_trip(
        by=mechanic, trip=trip, processed_on=DAY, points=list(zip(points, stops.values(), strict=True))
    )
    open_records(visit, [line.record for line in lines_of(trip)])
    for name in ("trip", "trip-marks", "trip-cancel"):
        assert "В норме<" not in visit(name, trip.uuid).text

    upkeep, *design = map(body_rows, printed("trip-act", trip.uuid))
    for (key, readings), row in zip(stops.items(), upkeep, strict=True):
        judged = (
            "обработана с опозданием"
            if key == "processed_on"
            else "в норме"
            if key in DESIGN_KEYS
            else "не в норме"
        )
        assert row[3:5] == [
            "принята" if readings["reception_ok"] else "сбой приёма",
            judged if "shape_ok" in readings else "–",
        ]
    for rows in design:
        assert [row[3] for row in rows] == [
            "не соответствует" if key in DESIGN_KEYS else "не оценивалось" for key in stops
        ]


# What must have been entered for each of columns 3 and 5 to 8 of Appendix 1 to say that it conforms.
NEEDED = {2: "layout_ok", 4: r"route|\.code", 5: "current_v", 6: "delay|release", 7: "relays_ok|fault_ok"}


@pytest.mark.parametrize("example", CODED)
def test_section_2(example, make_point, engineer, visit, printed):
    point = make_point(example, **PROJECT)
    sheets = {card: sheet_for(spec_on(point, DAY), card) for card in (7, 8)}
    stops = {card: stops_of(sheet, DAY) for card, sheet in sheets.items()}
    points = [make_point(example, name=f"Ч{number}", **PROJECT) for number in range(len(stops[7]))]
    checks = save(
        engineer, 7, [(one, DAY, readings) for one, readings in zip(points, stops[7].values(), strict=True)]
    )
    open_records(visit, [*checks, *save(engineer, 8, [(points[0], DAY, one) for one in stops[8].values()])])
    for one in points:
        assert visit("point", one.pk).status_code == 200
    open_the_rest(visit, points[0], whole_site=example == "coded")

    [table] = printed("station-commissioning", point.station_id)
    for (key, readings), check, row in zip(stops[7].items(), checks, body_rows(table), strict=True):
        for column, pattern in NEEDED.items():
            needed = {name for name in sheets[7].fields if re.search(pattern, name)}
            failed = key in needed or (column == 2 and key.startswith("layout"))
            assert row[column] == (
                "Не соотв." if failed else "Соотв." if needed and needed <= readings.keys() else "—"
            )
        assert row[3].split(" / ")[0] == readings.get("length.loop", "—").replace(".", ",")
        assert row[8] == ("Имеются" if key == "shape_ok" else "—")
        assert " ".join(check.finding_messages[0].split()) in row[9]
