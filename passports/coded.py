"""Appendix 2: the passport of a point with coded generators."""

from dataclasses import replace

from maintenance.checks.models import Record
from maintenance.norms.jumpers import CODED_LENGTH
from maintenance.norms.spec import Generator, Spec
from maintenance.norms.words import show
from passports import volume as form
from passports.changes import Facts, changes_part
from passports.tables import DASH, Block, Cell, Table, cells, spanned
from passports.volume import Volume, conformity, flagged, reading


def contents(volume: Volume) -> dict[str, object]:
    return {
        "template": "passports/coded.html",
        "generators": [described(generator) for generator in volume.spec.generators],
        "length": show(volume.spec.lengths[CODED_LENGTH]),
        "messages_table": messages_table(volume),
        "track_table": track_table(volume),
        "voltages_table": voltages_table(volume),
        **changes_part(volume, _facts),
    }


def _facts(spec: Spec) -> Facts:
    return {
        "lengths": {"Длина шлейфа, м": show(spec.lengths[CODED_LENGTH])},
        "generators": {f"Генератор {unit.slot}": _identity(unit) for unit in spec.generators},
    }


def _identity(generator: Generator) -> str:
    parts = {"код": generator.code, "тип": generator.type_no, "№": generator.number}
    return ", ".join(f"{word} {value}" for word, value in parts.items() if value is not None)


def described(generator: Generator) -> str:
    serial = f", зав. № {generator.serial}" if generator.serial else ""
    return f"{_identity(generator)} ({generator.model}{serial})"


def code(record: Record, generator: Generator) -> Cell:
    key = f"{generator.key}.code"
    cell = flagged(record, key, str(record.readings.get(key, generator.code)))
    # The generators of one point may share its code.
    if len(record.spec.generators) > 1:
        return replace(cell, text=f"{cell.text} (ген.\u00a0{generator.slot})")
    return cell


def presence(record: Record, key: str) -> Cell:
    if key in record.readings:
        return flagged(record, key, "+" if record.readings[key] else "нет")
    return Cell("" if key in record.sheet.fields else DASH)


def messages_table(volume: Volume) -> Table:
    head = [cells("Дата проверки", form.MARK_HEAD, form.SIGNATURE_HEAD)]
    return volume.checks_table([""], head, volume.of_cards(1), lambda record: [[conformity(record)]], 6)


def track_table(volume: Volume) -> Table:
    head = [
        [
            *cells(form.DATE_HEAD, "Длина\nшлейфа, м", "Код генератора, подключенного к шлейфу", rows=2),
            Cell("Наличие частот в шлейфе", columns=2),
            Cell(form.SIGNATURE_HEAD, rows=2),
        ],
        cells("рабочей\n19,6 кГц", "контрольной\n13,06 кГц"),
    ]

    def rows_of(record: Record) -> Block:
        rows = [
            [
                code(record, generator),
                presence(record, f"{generator.key}.working_present"),
                presence(record, "standby.control_present"),
            ]
            for generator in record.spec.generators
        ]
        return spanned([reading(record, f"length.{CODED_LENGTH}")], rows)

    return volume.checks_table([""] * 4, head, volume.of_cards(4), rows_of, 14)


def voltages_table(volume: Volume) -> Table:
    head = [
        [
            *cells(form.DATE_HEAD, "Код генератора", form.SUPPLY_HEAD, rows=2),
            Cell(form.SOCKETS_HEAD, columns=2),
            Cell(form.RELAYS_HEAD, columns=2),
            Cell(form.SIGNATURE_HEAD, rows=2),
        ],
        cells("рабочий режим\n19,6 кГц", "контрольный режим\n13,06 кГц", "Контр.1", "Контр.2"),
    ]
    measured = ("working.current_v", "standby.current_v", "standby.control1_v", "working.control2_v")

    def rows_of(record: Record) -> Block:
        return [
            [
                code(record, generator),
                reading(record, "supply_v"),
                *(reading(record, f"{generator.key}.{key}") for key in measured),
            ]
            for generator in record.spec.generators
        ]

    return volume.checks_table(["word", "word", "", "word", "", ""], head, volume.of_cards(5), rows_of, 24)
