"""Appendix 3: the passport of a point with uncoded or programmable generators."""

from decimal import Decimal
from itertools import count

from maintenance.checks.models import Record
from maintenance.norms.cards.lengths import stretches_with
from maintenance.norms.jumpers import LENGTHS
from maintenance.norms.spec import FREQUENCIES, Family, Group, Spec
from maintenance.norms.words import show
from maintenance.registry.models import Point
from passports import volume as form
from passports.changes import Facts, changes_part, grounds
from passports.diagram import loop_diagram
from passports.tables import DASH, Block, Cell, Table, cells, empty, spanned
from passports.tuning import FORM_FREQUENCIES, tuning_table
from passports.volume import Volume, conformity, reading, signed

FORM_GENERATORS = 2
MOST_GENERATORS_UPRIGHT = 3
MOST_STRETCHES_UPRIGHT = 9


def contents(volume: Volume, point: Point) -> dict[str, object]:
    spec = volume.spec
    return {
        "template": "passports/uncoded.html",
        "code": ", ".join(dict.fromkeys(generator.code for generator in spec.generators if generator.code)),
        "diagram": loop_diagram(spec, point.name),
        "nominal_table": nominal_table(volume),
        "frequencies_table": frequencies_table(volume) if spec.family is Family.UNCODED else None,
        **_filled(volume, point),
        "lengths_table": lengths_table(volume),
        "conformity_table": conformity_table(volume),
        "voltages_table": voltages_table(volume),
        "tuning_table": tuning_table(volume),
        **changes_part(volume, _facts),
    }


def _filled(volume: Volume, point: Point) -> dict[str, str]:
    """The paper's date holds until the nominal data change. Whoever typed it did not sign that paper."""
    if point.filled_on and all(stage.since <= point.filled_on for stage in volume.stages if stage.since):
        return {"filled_on": show(point.filled_on), "filled_by": f"({form.COPIED})"}
    revisions = [revision for stage in volume.stages for revision in stage.revisions]
    last = max(revisions, key=lambda revision: revision.signed_at, default=None)
    return {
        "filled_on": show(point.district.local(last.signed_at).date()) if last else "",
        "filled_by": last.signature["name"] if last else "",
    }


def _facts(spec: Spec) -> Facts:
    """Without the lengths, whose changes table 1.1 holds."""
    groups = {}
    for group in spec.groups:
        present = (
            f"{show(Decimal(khz))} кГц: {', '.join(stretches_with(group, khz))}" for khz in group.present
        )
        groups[f"Группа {group.no}, маршруты"] = "\n".join(group.routes) or DASH
        groups[f"Группа {group.no}, частоты"] = "\n".join(present) or DASH
    codes = {f"Код точки, генератор {unit.slot}": unit.code for unit in spec.generators if unit.code}
    return {"generators": codes, "groups": groups}


def nominal_table(volume: Volume) -> Table:
    """Table 1.1: the first lengths, and a row for each day that they changed."""
    head = [cells("№\nп/п", *LENGTHS, "Дата\nизменения", "Основание для изменения", "Подпись")]
    blocks: list[Block] = []
    before = None
    for stage in volume.stages:
        lengths = stage.spec.lengths
        if lengths == before:
            continue
        before = lengths
        basis, signers = grounds([order for order in stage.revisions if "lengths" in order.changes])
        row = cells(
            len(blocks) + 1,
            *(show(lengths.get(name, DASH)) for name in LENGTHS),
            show(stage.since or ""),
            basis,
        )
        blocks.append([[*row, signers]])
    blanks = volume.blanks([empty(len(LENGTHS) + 3)], len(blocks), 4)
    numbered = [[[*cells(no), *blank[0]]] for no, blank in zip(count(len(blocks) + 1), blanks)]
    return Table(["serial", *[""] * len(LENGTHS), "date", "word", "signature"], head, blocks, numbered)


def frequencies_table(volume: Volume) -> Table:
    """Table 1.2. The form has no row for 23 kHz, so it is added only where a point uses it."""
    spec = volume.spec
    used = {khz for group in spec.groups for khz in group.present}
    used |= {khz for loops in spec.group_loops for khz in loops.outer_frequencies}
    frequencies = [khz for khz in FREQUENCIES if khz in used or khz in FORM_FREQUENCIES]
    routes_head = "Показание светофора и положение стрелок, определяющих маршрут следования"
    head = [cells("№\nгруппы", routes_head, "Частота тока, кГц", *spec.stretches)]

    def block_of(group: Group) -> Block:
        rows = [
            cells(
                show(Decimal(khz)),
                *("×" if khz in group.frequencies.get(stretch, ()) else "" for stretch in spec.stretches),
            )
            for khz in frequencies
        ]
        return spanned([Cell(str(group.no)), Cell("\n".join(group.routes), kind="prose")], rows)

    blocks = [block_of(group) for group in spec.groups or [Group(1, (), {})]]
    columns = ["group", "routes", "frequency", *[""] * len(spec.stretches)]
    return Table(columns, head, blocks, landscape=len(spec.stretches) > MOST_STRETCHES_UPRIGHT)


def lengths_table(volume: Volume) -> Table:
    """Table 2.1."""

    def rows_of(record: Record) -> Block:
        return [[reading(record, f"length.{name}") for name in LENGTHS]]

    head = [cells(form.DATE_HEAD, *LENGTHS, form.SIGNATURE_HEAD)]
    return volume.checks_table([""] * len(LENGTHS), head, volume.of_cards(4), rows_of, 9)


def conformity_table(volume: Volume) -> Table | None:
    """Table 2.2. A programmable point has it only for checks from its time with uncoded generators."""

    def has_mark(record: Record) -> bool:
        return record.card == 1 or any(key.endswith(".alternation_ok") for key in record.readings)

    def rows_of(record: Record) -> Block:
        mark = conformity(record, "group" if record.card == 4 else "")
        return [[Cell(f"п. {record.card_info.paragraph}"), mark]]

    records = list(filter(has_mark, volume.of_cards(1, 4)))
    if volume.spec.family is Family.PROGRAMMABLE and not records:
        return None
    head = [cells(form.DATE_HEAD, "Вид\nпроверки", form.MARK_HEAD, form.SIGNATURE_HEAD)]
    return volume.checks_table(["word", ""], head, records, rows_of, 9)


def voltages_table(volume: Volume) -> Table:
    """Table 3.1, with a pair of columns for each slot that has ever held a generator."""
    records = volume.of_cards(5)
    specs = [volume.spec, *(record.spec for record in records)]
    used = {generator.slot for spec in specs for generator in spec.generators}
    unused = [slot for slot in range(1, FORM_GENERATORS + 1) if slot not in used]
    slots = sorted([*used, *unused[: max(FORM_GENERATORS - len(used), 0)]])
    keys = ["loop1_v", "loop2_v", *(f"g{slot}.{relay}_v" for slot in slots for relay in ("sho1", "sho2"))]
    head = [
        [
            *cells("Дата\nизмерения", form.SUPPLY_HEAD, "№\nгруппы", rows=3),
            Cell(form.SOCKETS_HEAD, columns=2),
            Cell(form.RELAYS_HEAD, columns=2 * len(slots)),
            Cell(f"{form.SIGNATURE_HEAD}\nСЦБ", rows=3),
        ],
        [*cells("шл.1", "шл.2\n(27 кГц)", rows=2), *(Cell(f"{slot} генератор", columns=2) for slot in slots)],
        cells(*("ШО1", "ШО2") * len(slots)),
    ]

    def block_of(record: Record) -> Block:
        rows = [
            [Cell(str(loops.no)), *(reading(record, f"group{loops.no}.{key}") for key in keys)]
            for loops in record.spec.group_loops
        ]
        return signed(record, rows, [reading(record, "supply_v")])

    rows = [[Cell(str(loops.no)), *empty(len(keys))] for loops in volume.spec.group_loops]
    blanks = volume.blanks(spanned(empty(2), rows, empty(1)), len(records), 24 // len(rows))
    columns = ["date", "word", "group", "sockets", "sockets", *[""] * 2 * len(slots), "signature"]
    landscape = len(slots) > MOST_GENERATORS_UPRIGHT
    return Table(columns, head, [block_of(record) for record in records], blanks, landscape)
