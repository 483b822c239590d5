"""What a passport leaves out: failed, incomplete and withdrawn records, defects and switch-offs."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime

from maintenance.checks.models import Defect, DefectState, Entry, EntryType, Outcome
from maintenance.planning.figures import hours_of
from maintenance.planning.models import Downtime
from passports.dossier.blocks import Block, Row, alarming, labelled, name_of, numbered, row
from passports.dossier.evidence import Evidence

WHICH = {"№": "no", "Дата": "day", "Точка": "point"}
# Whether they signed is for the passport to say.
PERFORMERS = {"Исполнители по записи": "people"}
DEFECT_COLUMNS = {
    "№": "no",
    "Выявлено": "day",
    "Точка": "point",
    "Замечание": "prose",
    "Причина и принятые меры": "prose",
    "Состояние": "word",
}


def moment(evidence: Evidence, at: datetime) -> str:
    return f"{evidence.station.district.local(at):%d.%m.%Y %H:%M}"


def subject_of(entry: Entry) -> str:
    """A card's full title would take most of a narrow column."""
    is_numbered = entry.card and not entry.card_info.is_section_2
    return f"Карта № {entry.card}" if is_numbered else str(entry.title)


def visit_columns(head: str) -> dict[str, str]:
    return {
        "Дата": "day",
        "Проверка": "word",
        "Точки": "people",
        "Записей": "count",
        head: "prose",
    } | PERFORMERS


def by_visit(
    evidence: Evidence, records: Sequence[Entry], said_of: Callable[[Entry], Sequence[object]]
) -> list[Row]:
    """Records that differ only in their point share a row."""
    visits: dict[tuple[object, ...], list[Entry]] = defaultdict(list)
    for record in records:
        visits[record.day, record.card, *said_of(record), *record.performers].append(record)
    return [
        row(
            own[0].day,
            subject_of(own[0]),
            ", ".join(name_of(evidence.all_points[record.point_id]) for record in own),
            len(own),
            list(said_of(own[0])),
            own[0].performers,
        )
        for own in visits.values()
    ]


def record_blocks(evidence: Evidence) -> list[Block]:
    def about(entry: Entry, *more: object) -> Row:
        return row(entry.day, name_of(evidence.all_points[entry.point_id]), subject_of(entry), *more)

    def withdrawal(entry: Entry) -> Row:
        successor = entry.successor
        assert successor
        body = successor.body
        verb = "Аннулирована" if entry.state == "voided" else "Исправлена"
        was = [f"Было: {entry.get_outcome_display().lower()}", *entry.finding_messages] if entry.card else []
        return about(
            entry,
            [body.get("correction") or body.get("reason"), *was],
            [verb, moment(evidence, successor.entered_at), body["entered_by"]["name"]],
        )

    failed = (
        about(one, [*one.finding_messages, _how_it_counts(one), one.body["note"]], one.performers)
        for one in evidence.failed
    )
    incomplete = by_visit(
        evidence,
        [one for one in evidence.standing if one.pk in evidence.omissions],
        lambda one: [omission.label for omission in evidence.omissions[one.pk]],
    )
    withdrawn_columns = WHICH | {"Запись": "word", "Причина": "prose", "Кем и когда": "people"}
    return [
        Block(
            "Проверки с результатом не в норме",
            WHICH | {"Проверка": "word", "Что не в норме": "prose"} | PERFORMERS,
            numbered(failed),
            empty="Таких проверок нет.",
        ),
        Block(
            "Проверки, оформленные не полностью",
            visit_columns("Чего недостаёт"),
            incomplete,
            empty="Таких проверок нет.",
        ),
        Block(
            "Исправленные и аннулированные записи о проверках",
            withdrawn_columns,
            numbered(map(withdrawal, evidence.withdrawn)),
            empty="Таких записей нет.",
        ),
        Block(
            "Исправленные и аннулированные записи о событиях и выключениях",
            withdrawn_columns,
            numbered(withdrawal(entry) for entry in evidence.happenings if entry.successor),
        ),
    ]


def _how_it_counts(record: Entry) -> str:
    if record.outcome == Outcome.LATE:
        return "Проверка не засчитана; отступлением от норм это не является."
    return "Перенесено из бумажного паспорта." if record.copied else ""


def defect_blocks(evidence: Evidence) -> list[Block]:
    return [
        Block("Выявленные в периоде", DEFECT_COLUMNS, _defects(evidence, evidence.defects), "Замечаний нет."),
        Block(
            "Выявленные ранее и не устранённые к началу периода",
            DEFECT_COLUMNS,
            _defects(evidence, evidence.inherited_defects),
        ),
    ]


def _defects(evidence: Evidence, defects: Sequence[Defect]) -> list[Row]:
    def state_of(defect: Defect) -> list[object]:
        deadline = labelled("Срок", defect.deadline)
        is_late = defect.deadline and defect.deadline < (defect.closed_on or evidence.today)
        return [
            alarming("Не устранено") if defect.state == DefectState.OPEN else defect.get_state_display(),
            defect.closed_on,
            alarming(f"{deadline} (!)") if is_late else deadline,
        ]

    return numbered(
        row(
            defect.opened_on,
            name_of(evidence.all_points[defect.point_id]),
            [defect.record and subject_of(defect.record), defect.summary],
            [
                defect.get_cause_display(),
                defect.remedy,
                labelled("Ответственный", defect.responsible and defect.responsible.name),
                labelled("Номер инцидента", defect.incident_no),
            ],
            state_of(defect),
        )
        for defect in defects
    )


def downtime_blocks(evidence: Evidence) -> list[Block]:
    def described(downtime: Downtime) -> Row:
        # A switching that was withdrawn a moment ago has no outage any more.
        outage = evidence.outages.get((downtime.point_id, downtime.off_at))
        end = outage and outage.on
        return row(
            name_of(evidence.all_points[downtime.point_id]),
            [moment(evidence, downtime.off_at), _in_the_log(outage.off) if outage else ""],
            [moment(evidence, downtime.on_at), _in_the_log(end) if end else ""]
            if downtime.on_at
            else alarming("остаётся выключенной"),
            hours_of(evidence.time_off(downtime)),
            downtime.reason,
        )

    columns = {"№": "no", "Точка": "point", "Выключена": "people", "Включена": "people"}
    columns |= {"Часов в периоде": "day", "Причина": "prose"}
    rows = numbered(map(described, evidence.downtimes))
    is_running = evidence.until >= evidence.today and any(one.on_at is None for one in evidence.downtimes)
    note = f"Часы подсчитаны на {moment(evidence, evidence.as_of)}." if is_running else ""
    return [Block("", columns, rows, "Точки не выключались.", note)]


def _in_the_log(switch: Entry) -> str:
    if switch.type == EntryType.RETIREMENT:
        return "не включалась: выведена из эксплуатации"
    return labelled("Журнал осмотра", switch.body["journal_entry"])
