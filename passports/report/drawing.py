"""Draws a report from its rows. Every number is counted from rows that the report itself lists.

What happened after the period's end is left out of a row, so that time alone changes no finished report.
The plan is the exception: it is done as the plan-graph has it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import fields
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, User
from maintenance.checks.models import Defect, Outcome
from maintenance.norms.cards import SHEETS
from maintenance.planning import figures
from maintenance.planning.progress import Work
from maintenance.registry.details import DIRECTIONS
from passports.pdf import FORM_LANGUAGE
from passports.report.content import Column, Report, Section, Value
from passports.report.scope import Scope
from passports.report.sources import Sources

NUMBERS = {
    "planned": _("Checks planned"),
    "done": _("Done from the plan"),
    "undone": _("Not done from the plan"),
    "passed": _("Checks passed, planned or not"),
    "terms": _("Due dates counted"),
    "missed": _("Due dates missed"),
    "overdue_at_end": _("Overdue at the period's end"),
    "failures": _("Departures from the norms found"),
    "mended": _("Departures from the norms mended"),
    "switch_offs": _("Switch-offs in force in the period"),
    "hours_off": _("Hours switched off"),
    "rides": _("Trips made"),
}
CARD = Column("Карта", "number", 13)
# The numbers by which the parts of a place are compared.
BY_PART = {
    "planned": "По плану",
    "done": "Выполнено по плану",
    "undone": "Не выполнено",
    "overdue_at_end": "Просрочено на конец периода",
    "failures": "Выявлено отступлений",
    "switch_offs": "Выключений",
    "hours_off": "Простой точек, ч",
}
BY_CARD = {
    **{key: BY_PART[key] for key in ("planned", "done", "undone")},
    "passed": "Всего проверок в норме",
    "missed": "Сроков нарушено",
    "overdue_at_end": BY_PART["overdue_at_end"],
}


def draw(user: User, scope: Scope) -> Report:
    rows = Sources.read(user, scope)
    today = min((district.today() for district in scope.districts), default=date.max)
    with translation.override(FORM_LANGUAGE):
        numbers = _numbers(rows, scope)
        summary: dict[str, list[Value]] = {key: [str(NUMBERS[key]), numbers[key]] for key in NUMBERS}
        sections = {
            "summary": Section(
                "Итоги", "Итоги", [Column("Показатель"), Column("Значение", "number", 30)], summary
            ),
            "cards": _by_card(rows, scope),
            "parts": _by_part(rows, scope),
            **_plan(rows, scope),
            **_arrears(rows, scope),
            **_departures(rows, scope),
            "downtimes": _downtimes(rows, scope),
            "trips": _trips(rows, scope),
            "checks": _checks(rows, scope),
        }
    district, crew = (place.name if place else "" for place in (scope.district, scope.crew))
    unfinished_on = today if today <= scope.until else None
    return Report(
        scope.railway.heading, scope.railway.name, district, crew, *scope.days, unfinished_on, sections
    )


def _numbers(rows: Sources, scope: Scope) -> dict[str, int | Decimal]:
    done = sum(work.done is not None for work in rows.work)
    time_off = sum((figures.time_off(one, *scope.days) for one in rows.downtimes), timedelta())
    return {
        "planned": len(rows.work),
        "done": done,
        "undone": len(rows.work) - done,
        "passed": sum(check.outcome == Outcome.PASS for check in rows.checks),
        "terms": len(rows.terms),
        "missed": sum(not term.on_time for term in rows.terms),
        "overdue_at_end": len(rows.overdue),
        "failures": len(rows.failures),
        "mended": len(rows.mended),
        "switch_offs": len(rows.downtimes),
        "hours_off": figures.hours_of(time_off),
        "rides": len(rows.trips),
    }


def _divided(rows: Sources, names: Iterable[str], part_of: Callable[[Any], Any]) -> dict[Any, Sources]:
    """The rows of these names, by the part that each belongs to."""
    parts: dict[Any, Sources] = defaultdict(lambda: Sources(*([] for _field in fields(Sources))))
    for name in names:
        for row in getattr(rows, name):
            getattr(parts[part_of(row.item if name == "work" else row)], name).append(row)
    return parts


def _compared(
    scope: Scope,
    titles: tuple[str, str, str],
    heads: dict[str, str],
    parts: Iterable[tuple[object, str, Sources]],
) -> Section:
    rows: dict[str, list[Value]] = {}
    for key, name, own in parts:
        numbers = _numbers(own, scope)
        rows[str(key)] = [name, *(numbers[number] for number in heads)]
    columns = [Column(titles[2]), *(Column(head, "number", 26) for head in heads.values())]
    return Section(titles[0], titles[1], columns, rows)


def _by_card(rows: Sources, scope: Scope) -> Section:
    parts = _divided(rows, ("work", "checks", "terms", "overdue"), lambda row: row.card)
    titles = "План и выполнение по картам", "По картам", "Технологическая карта"
    return _compared(
        scope, titles, BY_CARD, ((card, str(SHEETS[card]), parts[card]) for card in sorted(parts))
    )


def _by_part(rows: Sources, scope: Scope) -> Section:
    names = "work", "overdue", "failures", "downtimes"
    if scope.crew:
        parts, words = _divided(rows, names, lambda row: row.point.station), ("По станциям", "Станция")
    elif scope.district:
        parts, words = _divided(rows, names, lambda row: row.point.station.crew), ("По бригадам", "Бригада")
    else:
        parts, words = _divided(rows, names, lambda row: row.district), ("По дистанциям", "Дистанция")
    # A district that has nothing to report still has its line.
    places = (
        sorted(filter(None, parts), key=lambda place: place.sort_key) if scope.district else scope.districts
    )
    named = [(place.pk, _name_of(place), parts[place]) for place in places]
    if None in parts:
        named.append((0, "Станции без бригады", parts[None]))
    return _compared(scope, (words[0], *words), BY_PART, named)


def _name_of(place: Any) -> str:
    return f"{place.code} {place.name}" if isinstance(place, District) else place.name


def _of_points(
    scope: Scope,
    title: str,
    short_title: str,
    columns: list[Column],
    rows: Iterable[tuple[Any, object, list[Any]]],
) -> Section:
    """A list that names each row's point first. A row comes with what tells it from that point's others."""
    place = [Column("Станция", width=42), Column("Точка", width=26)]
    place = place if scope.district else [Column("Дистанция", width=20), *place]
    seen: Counter[str] = Counter()
    keyed: dict[str, list[Value]] = {}
    for row, mark, values in rows:
        seen[key := f"{row.point_id}/{mark}"] += 1
        names = [row.district.code, row.point.station.name, row.point.name][-len(place) :]
        keyed[f"{key}/{seen[key]}"] = [*names, *values]
    return Section(title, short_title, [*place, *columns], keyed, naming=len(place) + 2)


def _within(scope: Scope, day: date | None) -> date | None:
    return day if day and day <= scope.until else None


def _plan(rows: Sources, scope: Scope) -> dict[str, Section]:
    def listed(title: str, short_title: str, last: Column, work: Iterable[tuple[Work, Value]]) -> Section:
        columns = [CARD, Column("По плану", "date", 22), Column("Срок", "date", 22), last]
        lines = (
            (item, f"{item.card}/{item.planned_on}", [item.card, item.planned_on, item.due_on, value])
            for item, value in ((one.item, value) for one, value in work)
        )
        return _of_points(scope, title, short_title, columns, lines)

    undone = (
        (work, ". ".join(filter(None, (work.item.reason, work.item.permission))))
        for work in rows.work
        if not work.done
    )
    done = ((work, work.done.day) for work in rows.work if work.done)
    return {
        "undone": listed("Не выполнено по плану", "Не выполнено", Column("Причина переноса"), undone),
        "done": listed("Выполнено по плану", "Выполнено", Column("Выполнено", "date", 22), done),
    }


def _arrears(rows: Sources, scope: Scope) -> dict[str, Section]:
    due = [CARD, Column("Срок", "date", 22)]
    overdue = (
        (
            one,
            one.card,
            [one.card, one.due_on, figures.days_overdue(one, scope.until), str(SHEETS[one.card].title)],
        )
        for one in rows.overdue
    )
    terms = (
        (
            term,
            f"{term.card}/{term.due_on}",
            [term.card, term.due_on, _within(scope, term.done_on), "в срок" if term.on_time else "нарушен"],
        )
        for term in rows.terms
    )
    lateness = [Column("Просрочено, дней", "number", 24), Column("Работа")]
    outcome = [Column("Выполнено", "date", 22), Column("Итог")]
    return {
        "overdue": _of_points(scope, "Просрочено на конец периода", "Просрочено", due + lateness, overdue),
        "terms": _of_points(scope, "Сроки проверок", "Сроки", due + outcome, terms),
    }


def _departures(rows: Sources, scope: Scope) -> dict[str, Section]:
    columns = [Column("Выявлено", "date", 22), Column("Отступление")]
    columns += [Column("Причина", width=38), Column("Устранено", "date", 22)]

    def line(one: Defect) -> tuple[Defect, object, list[Value]]:
        return (
            one,
            one.uuid,
            [one.opened_on, one.summary, one.get_cause_display(), _within(scope, one.mended_on)],
        )

    return {
        "failures": _of_points(
            scope, "Выявленные отступления от норм", "Отступления", columns, map(line, rows.failures)
        ),
        "mended": _of_points(
            scope, "Устранённые отступления от норм", "Устранено", columns, map(line, rows.mended)
        ),
    }


def _downtimes(rows: Sources, scope: Scope) -> Section:
    def local(district: District, moment: datetime | None) -> datetime | None:
        return moment and district.local(moment).replace(tzinfo=None, second=0, microsecond=0)

    lines = (
        (
            one,
            one.off_at.isoformat(),
            [
                local(one.district, one.off_at),
                one.reason,
                local(one.district, one.on_at if _within(scope, one.back_on) else None),
                figures.hours_of(figures.time_off(one, *scope.days)),
            ],
        )
        for one in rows.downtimes
    )
    columns = [Column("Выключена", "moment", 31), Column("Причина"), Column("Включена", "moment", 31)]
    columns.append(Column("Часов в периоде", "number", 22))
    return _of_points(scope, "Выключения точек", "Выключения", columns, lines)


def _trips(rows: Sources, scope: Scope) -> Section:
    def line(trip: Any) -> list[Value]:
        judged = "обработаны с опозданием" if trip.processed_late else "обработаны"
        return [
            trip.district.code,
            trip.day,
            trip.card,
            str(DIRECTIONS[trip.direction]),
            trip.vehicle,
            trip.made_by.name,
            trip.received,
            trip.faulty,
            trip.skipped,
            "не обработаны" if trip.unprocessed else judged if trip.received else "",
        ]

    columns = [
        Column("Дистанция", width=20),
        Column("Дата", "date", 22),
        CARD,
        Column("Направление", width=24),
    ]
    columns += [Column("Локомотив или вагон"), Column("Выполнил")]
    columns += [Column(head, "number", 24) for head in ("Принято точек", "Сбоев приёма", "Не проследовано")]
    columns.append(Column("Осциллограммы", width=30))
    return Section(
        "Поездки, оформленные актом",
        "Поездки",
        columns,
        {str(trip.uuid): line(trip) for trip in rows.trips},
        naming=4,
    )


def _checks(rows: Sources, scope: Scope) -> Section:
    # An amendment keeps the place of its original, and so shows as a change of the same row.
    lines = (
        (one, one.place, [one.card, one.day, one.get_outcome_display(), "из бумажного паспорта" * one.copied])
        for one in rows.checks
    )
    columns = [CARD, Column("Дата", "date", 22), Column("Результат"), Column("Примечание")]
    return _of_points(scope, "Все проверки", "Проверки", columns, lines)
