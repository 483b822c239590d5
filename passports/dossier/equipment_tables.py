"""A station's points, the generators that stood on them, and what the workshop did to those."""

from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.models.workshop import ENTRY_TYPES
from maintenance.lifecycle.workshop import bench_rows
from maintenance.norms.words import show
from maintenance.registry.models import Placement, Point
from passports.dossier.blocks import Block, Text, alarming, labelled, name_of, numbered, row
from passports.dossier.evidence import BENCH_CHECKS, Evidence


def point_blocks(evidence: Evidence) -> list[Block]:
    columns = {"№": "no", "Точка": "point", "Система": "word", "Назначение": "people", "Место": "people"}
    rows = numbered(
        row(
            point.name,
            point.system_label,
            point.kind_label,
            [labelled("Путь", point.track), labelled("Км", point.ordinate), point.span],
            _life_of(point),
        )
        for point in evidence.points
    )
    note = "Паспорта следуют в том же порядке и содержат проверки периода."
    return [
        Block("", columns | {"Эксплуатация": "prose"}, rows, "В этом периоде точек на станции нет.", note)
    ]


def _life_of(point: Point) -> list[str]:
    if point.project:
        return ["Проектируемая: паспорта нет"]
    return [labelled("Введена", point.commissioned_on), labelled("Выведена", point.retired_on)]


def unit_blocks(evidence: Evidence) -> list[Block]:
    checks = {one.unit_id: one for one in evidence.workshop_entries if one.type in BENCH_CHECKS}

    def last_check(unit_id: int | None) -> list[object]:
        if not (check := checks.get(unit_id or 0)):
            return ["нет сведений"]
        return [check.day, alarming("не в норме") if check.body.get("findings") else None]

    def next_check(place: Placement) -> object:
        """Only of a unit that is still here."""
        due_on = place.unit.bench_due_on if place.unit and not place.until else None
        return alarming(f"{show(due_on)} (!)") if due_on and due_on < evidence.today else due_on

    places = numbered(
        row(
            name_of(evidence.all_points[place.point_id]),
            place.slot,
            place.unit or "заводской номер не указан",
            [place.since and f"с {show(place.since)}", place.until and f"по {show(place.until)}"],
            last_check(place.unit_id),
            next_check(place),
        )
        for place in evidence.placements
    )
    work = numbered(
        row(one.day, one.unit, _work_done(one), one.body["entered_by"]["name"])
        for one in evidence.workshop_entries
    )
    place_columns = {"№": "no", "Точка": "point", "Место": "count", "Генератор": "prose", "На точке": "word"}
    return [
        Block(
            "Генераторы, стоявшие на точках",
            place_columns | {"Последняя проверка в РТУ к концу периода": "word", "Срок очередной": "word"},
            places,
            empty="Генераторов нет.",
        ),
        Block(
            "Проверки и ремонты в РТУ",
            {"№": "no", "Дата": "day", "Генератор": "unit", "Работа": "prose", "Внёс": "people"},
            work,
            empty="Записей РТУ об этих генераторах нет.",
            note="Работы периода и последняя проверка каждого генератора до его начала.",
        ),
    ]


def _work_done(entry: UnitEntry) -> list[object]:
    measured = [
        alarming(f"{parameter}: {value} (норма: {norm}), не в норме")
        if failed
        else Text(f"{parameter}: {value} (норма: {norm})")
        for parameter, norm, value, failed in bench_rows(entry)
    ]
    return [ENTRY_TYPES[entry.type], *measured, entry.body.get("note")]
