"""Table 3.2 of Appendix 3: what card 6 installed, for each position of the loop and each frequency."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from maintenance.norms.cards.tuning import outer_table
from maintenance.norms.jumpers import INNER_LENGTHS, OUTER_LENGTHS
from maintenance.norms.resonance import setting_of
from maintenance.norms.spec import INNER_FREQUENCY, Generator, Spec
from maintenance.norms.words import show
from passports import volume as form
from passports.tables import DASH, Block, Cell, Table, cells, empty, spanned
from passports.volume import Volume, signed

FORM_FREQUENCIES = ("19.6", "27", "31")
# (position, kHz).
Line = tuple[str, str]
FORM_LINES: list[Line] = [
    *((position, khz) for khz in ("19.6", "31") for position in OUTER_LENGTHS),
    *((position, INNER_FREQUENCY) for position in INNER_LENGTHS),
]


def tuned_lines(spec: Spec, generator: Generator) -> Iterator[tuple[Line, str]]:
    """The lines that a generator's two loops fill."""
    outer = [name for name in OUTER_LENGTHS if name in spec.lengths]
    inner = [name for name in INNER_LENGTHS if name in spec.lengths]
    assert generator.outer_frequency
    yield from (((position, generator.outer_frequency), "outer") for position in outer or ["шл.1"])
    if any(loops.has_inner for loops in spec.group_loops):
        # A pre-entry point sends 27 kHz through its one a-d loop.
        yield from (((position, INNER_FREQUENCY), "inner") for position in inner or outer or ["шл.2"])


def installed(spec: Spec, generator: Generator, loop: str, readings: Mapping[str, str]) -> str:
    uf = readings.get(f"{generator.key}.{loop}_uf")
    if uf is None:
        return ""
    setting = setting_of(outer_table(spec) if loop == "outer" else loop, Decimal(uf))
    jumpers = f"перемычки {' и '.join(setting.jumpers)}" if setting.jumpers else "без перемычек"
    whose = f"ген. {generator.slot}: " if len(spec.generators) > 1 else ""
    return f"{whose}вывод {setting.terminal}; {jumpers}; {show(setting.uf)} мкФ".replace(" (", "\u00a0(")


def rows_of(spec: Spec, readings: Mapping[str, str]) -> Block:
    """The form's twelve lines, with a dash in those that the point lacks, then any that the form lacks."""
    lines: dict[Line, list[str]] = {line: [] for line in FORM_LINES}
    for generator in spec.generators:
        for line, loop in tuned_lines(spec, generator):
            lines.setdefault(line, []).append(installed(spec, generator, loop, readings))
    return [
        [
            *cells(position, f"{show(Decimal(khz))} кГц"),
            Cell("\n".join(filter(None, settings)), kind="prose") if settings else Cell(DASH),
        ]
        for (position, khz), settings in lines.items()
    ]


def tuning_table(volume: Volume) -> Table:
    head = [
        cells(form.DATE_HEAD, "Шлейф", "Частота\nгенератора", "Положение\nперемычек", form.SIGNATURE_HEAD)
    ]
    blocks = [signed(record, rows_of(record.spec, record.readings)) for record in volume.of_cards(6)]
    blanks = volume.blanks(spanned(empty(1), rows_of(volume.spec, {}), empty(1)), len(blocks), 2)
    return Table(["date", "group", "date", "", "signature"], head, blocks, blanks)
