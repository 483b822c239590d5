"""A station's Ведомость точек и маршрутов, drawn from the nominal data that the checks are judged by."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils import translation

from maintenance.norms.cards.lengths import stretches_with
from maintenance.norms.jumpers import CODED_LENGTH, LENGTHS
from maintenance.norms.spec import Family, Group, Spec, stored_spec
from maintenance.norms.words import show
from maintenance.registry.details import DIRECTIONS, parity_of
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import installed_on
from passports.owner import owner_of
from passports.pdf import FORM_LANGUAGE, render_pdf
from passports.tables import DASH, Block, Cell, Row, Table, cells, spanned

MOST_LINES_TOGETHER = 16
LETTERS_IN_A_LINE = 30
NO_ROUTES = "маршруты не внесены"


class Listed(NamedTuple):
    point: Point
    spec: Spec
    # Why these data are not in force yet.
    remark: str = ""


def route_list_pdf(station: Station) -> bytes:
    today = station.district.today()
    points = station.points.filter(retired_on=None).order_by("sort_key").prefetch_related("revisions")
    listed = []
    for point in points:
        listed.append(Listed(point, installed_on(point, today), "проект" if point.project else ""))
        if point.planned_spec:
            listed.append(Listed(point, stored_spec(point.planned_spec), "проект замены генераторов"))
    with translation.override(FORM_LANGUAGE):
        tables = {
            "coded": _coded_table([one for one in listed if one.spec.is_coded]),
            "uncoded": _uncoded_table([one for one in listed if not one.spec.is_coded]),
        }
    context = {"station": station, "owner": owner_of(station.district), "today": today}
    return render_pdf("passports/route_list.html", context | tables)


def _point_cells(listed: Listed) -> list[Cell]:
    point, spec = listed.point, listed.spec
    direction = DIRECTIONS.get(parity_of(point.direction) or "", point.direction)
    place = [point.kind_label, direction, point.track and f"путь {point.track}"]
    place.append(point.km and f"ордината {show(point.ordinate)}")
    lengths = [f"{name}: {show(spec.lengths[name])}" for name in LENGTHS if name in spec.lengths]
    lengths = lengths or [show(spec.lengths[CODED_LENGTH])]
    return [
        Cell(point.name, remark=listed.remark),
        *cells(", ".join(str(part) for part in place if part), "\n".join(lengths)),
    ]


def _blocks(before: Row, rows: Sequence[Row]) -> Iterator[Block]:
    """The point's cells stand beside its rows, and again whenever a page might not hold them all."""
    together: list[Row] = []
    height = 0
    for row in rows:
        lines = max(cell.text.count("\n") + 1 + len(cell.text) // LETTERS_IN_A_LINE for cell in row)
        if together and height + lines > MOST_LINES_TOGETHER:
            yield spanned(before, together)
            together, height = [], 0
        together.append(row)
        height += lines
    yield spanned(before, together)


def _coded_table(points: Sequence[Listed]) -> Table:
    head = [
        [
            *cells("Точка САУТ", "Назначение и место", "Длина шлейфа, м", rows=2),
            Cell("Генератор", columns=4),
            Cell("Маршрут следования", columns=3),
            Cell("№ кодовой посылки", rows=2),
        ],
        cells("место", "код", "тип", "номер", "№", "наименование", "показание светофора"),
    ]
    blocks: list[Block] = []
    for listed in points:
        for unit in listed.spec.generators:
            identity = (
                DASH if part is None else part for part in (unit.slot, unit.code, unit.type_no, unit.number)
            )
            rows = [
                [
                    *cells(route.no),
                    Cell(route.name, kind="prose"),
                    *cells(route.aspect or DASH, route.message),
                ]
                for route in listed.spec.routes
                if route.generator == unit.slot
            ]
            blocks += _blocks(
                [*_point_cells(listed), *cells(*identity)], rows or [[Cell(NO_ROUTES, columns=4)]]
            )
    columns = ["point", "place", "figure", "no", "figure", "no", "no", "no", "", "place", "figure"]
    return Table(columns, head, blocks)


def _uncoded_table(points: Sequence[Listed]) -> Table:
    names = ("Точка САУТ", "Назначение и место", "Длины шлейфов, м", "Генераторы", "№ группы")
    head = [cells(*names, "Маршруты следования", "Частоты в шлейфах")]
    blocks: list[Block] = []
    for listed in points:
        generators = (
            f"{unit.model}, код {unit.code}" if unit.code else unit.model for unit in listed.spec.generators
        )
        before = [*_point_cells(listed), Cell("\n".join(generators))]
        rows = [_group_cells(group) for group in listed.spec.groups]
        none = DASH if listed.spec.family is Family.PROGRAMMABLE else NO_ROUTES
        blocks += _blocks(before, rows or [[Cell(none, columns=3)]])
    return Table(["point", "place", "point", "place", "figure", "", ""], head, blocks)


def _group_cells(group: Group) -> Row:
    present = [f"{show(Decimal(khz))} кГц: {', '.join(stretches_with(group, khz))}" for khz in group.present]
    return [
        *cells(group.no),
        *(Cell("\n".join(part) or DASH, kind="prose") for part in (group.routes, present)),
    ]
