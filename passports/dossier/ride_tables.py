"""The rides over a station's points. Their acts and oscillograms follow these tables."""

from collections import defaultdict

from maintenance.checks.models import Entry, Outcome
from maintenance.planning.models import Mark
from maintenance.registry.details import DIRECTIONS
from passports.acts import ActRow
from passports.dossier.blocks import Block, Text, alarming, labelled, numbered, row
from passports.dossier.evidence import Evidence
from passports.dossier.record_tables import by_visit, visit_columns


def ride_blocks(evidence: Evidence) -> list[Block]:
    return [_trips(evidence), _checks_without_a_trip(evidence)]


def _trips(evidence: Evidence) -> Block:
    # Points with the same result share a line.
    results: dict[int, dict[Text, list[str]]] = defaultdict(lambda: defaultdict(list))
    for line in evidence.trip_lines:
        name = evidence.all_points[line.row.point_id].name
        results[line.row.trip_id][_result(ActRow(line.row, line.record))].append(name)
    columns = {"№": "no", "Дата": "day", "Поездка": "people", "Участники": "people", "Точки станции": "prose"}
    rows = numbered(
        row(
            trip.day,
            [f"Карта № {trip.card}", DIRECTIONS[trip.direction], trip.vehicle, labelled("Поезд", trip.train)],
            [trip.made_by.name, trip.companion],
            [
                *(Text(f"{', '.join(own)}: {one.words}", one.kind) for one, own in results[trip.pk].items()),
                alarming(labelled("Недостаёт", ", ".join(trip.lacks))) if trip.lacks else None,
            ],
        )
        for trip in evidence.trips
    )
    return Block("", columns, rows, "Поездок нет.", "Акт поездки приводится целиком, со всеми её станциями.")


def _result(line: ActRow) -> Text:
    if line.is_unchecked or line.mark != Mark.RECEIVED:
        return Text(line.reception, "out" if line.mark == Mark.FAULTY and not line.is_unchecked else "")
    words = f"{line.reception}, осциллограмма {line.oscillogram}"
    if line.record and line.record.outcome == Outcome.PASS:
        return Text(words)
    return alarming(
        f"{words}; есть замечания" if line.record and line.record.outcome == Outcome.FAIL else words
    )


def _checks_without_a_trip(evidence: Evidence) -> Block:
    rows = by_visit(evidence, evidence.checks_without_a_trip, _outcome)
    return Block("Проверки с поезда, внесённые без поездки и без акта", visit_columns("Результат"), rows)


def _outcome(record: Entry) -> list[object]:
    words = record.get_outcome_display()
    return [words if record.outcome == Outcome.PASS else alarming(words)]
