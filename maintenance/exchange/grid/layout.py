"""The columns and lines of a grid: one table of the passport, for all the years of one form of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from maintenance.checks.models import Record
from maintenance.norms.cards import sheet_for
from maintenance.norms.cards.card import ON_THE_FORMS
from maintenance.norms.jumpers import CODED_LENGTH, LENGTHS
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase
from maintenance.registry.nominal import Stage, stage_on

# Table 3.1 has columns for two generators, however few the point has.
FORM_SLOTS = (1, 2)
DATE, SIGNATURE, TIME = "performed_on", "performed_by", "performed_time"
MARK = "paper_mark"


@dataclass(frozen=True)
class GridColumn:
    # As in the table of past checks.
    key: str
    head: object
    # The head that it shares with its neighbours.
    group: object = ""
    # Each generator or group has a cell of its own in it.
    per_line: bool = False


def _of_lines(group: object, **heads: object) -> list[GridColumn]:
    return [GridColumn(key, head, group, per_line=True) for key, head in heads.items()]


CODE = GridColumn("code", phrase("Generator's code"), per_line=True)
SUPPLY = GridColumn("supply_v", phrase("Supply, V"))
SLOT = GridColumn("slot", phrase("Generator no."), per_line=True)
GROUP = GridColumn("group", phrase("Group no."), per_line=True)
AGREES = GridColumn(MARK, phrase("Agrees with the documents"))
FREQUENCIES = phrase("Frequencies in the loop")
SOCKETS, RELAYS = phrase("Current sockets, V"), phrase("Control relays, V")


def _readings(card: int, specs: Sequence[Spec]) -> list[GridColumn]:
    """In the passport's order, so that a block copied from a sheet that looks like it falls into place."""
    if card == 1:
        return [AGREES]
    if card == 6:
        return [
            SLOT,
            *_of_lines(phrase("Capacitance, µF"), outer_uf=phrase("loop 1"), inner_uf=phrase("loop 2")),
        ]
    if specs[0].is_coded and card == 4:
        return [
            GridColumn(f"length.{CODED_LENGTH}", phrase("Loop length, m")),
            CODE,
            *_of_lines(FREQUENCIES, working_present=phrase("working, 19.6 kHz")),
            GridColumn("standby.control_present", phrase("control, 13.06 kHz"), FREQUENCIES),
        ]
    if card == 4:
        return [GridColumn(f"length.{name}", name, phrase("Length, m")) for name in LENGTHS]
    if specs[0].is_coded:
        sockets = {"working.current_v": phrase("at work"), "standby.current_v": phrase("in standby")}
        relays = {"standby.control1_v": phrase("Контр.1"), "working.control2_v": phrase("Контр.2")}
        return [CODE, SUPPLY, *_of_lines(SOCKETS, **sockets), *_of_lines(RELAYS, **relays)]
    columns = [SUPPLY, GROUP, *_of_lines(SOCKETS, loop1_v=phrase("loop 1"), loop2_v=phrase("loop 2"))]
    for slot in sorted({*FORM_SLOTS, *(unit.slot for spec in specs for unit in spec.generators)}):
        heads = {f"g{slot}.sho{relay}_v": phrase("ШО%(number)s", number=relay) for relay in (1, 2)}
        columns += _of_lines(phrase("Generator %(slot)s, V", slot=slot), **heads)
    return columns


def cards_of(stages: Sequence[Stage], is_coded: bool) -> list[int]:
    specs = [stage.spec for stage in stages if stage.spec.is_coded == is_coded]
    return [card for card in ON_THE_FORMS if any(card in spec.cards for spec in specs)]


@dataclass(frozen=True)
class Layout:
    """`is_coded` chooses between Appendix 2 and Appendix 3. The card is among `cards_of` that form."""

    stages: list[Stage]
    card: int
    is_coded: bool

    def takes(self, spec: Spec) -> bool:
        return spec.is_coded == self.is_coded and self.card in spec.cards

    def spec_on(self, day: date) -> Spec:
        return stage_on(self.stages, day).spec

    @cached_property
    def specs(self) -> list[Spec]:
        return [stage.spec for stage in self.stages if self.takes(stage.spec)]

    @cached_property
    def columns(self) -> list[GridColumn]:
        return [
            GridColumn(DATE, phrase("Date")),
            *_readings(self.card, self.specs),
            GridColumn(SIGNATURE, phrase("Signed by")),
            GridColumn(TIME, phrase("Time")),
        ]

    @cached_property
    def line_column(self) -> GridColumn:
        """What the lines of a check are numbered by. The passport does not always give it a column."""
        return GROUP if GROUP in self.columns else SLOT

    @cached_property
    def lines(self) -> list[int]:
        """Every generator or group that the point has had on this form."""
        if self.line_column == GROUP:
            return sorted({loops.no for spec in self.specs for loops in spec.group_loops})
        slots = sorted({unit.slot for spec in self.specs for unit in spec.generators})
        return slots if any(column.per_line for column in self.columns) else slots[:1]

    def key_of(self, column: GridColumn, line: int) -> str | None:
        """A cell's key on the sheet. A line's number is not typed, and has none."""
        if column == self.line_column:
            return None
        if not column.per_line:
            return column.key
        return f"{'group' if self.line_column == GROUP else 'g'}{line}.{column.key}"

    @cached_property
    def keys(self) -> set[str]:
        return {key for column in self.columns for line in self.lines if (key := self.key_of(column, line))}

    def holds(self, record: Record) -> bool:
        return record.spec.is_coded == self.is_coded

    def describe(self) -> dict[str, Any]:
        """For the page's script. A stage that this grid does not take has no sheet."""
        return {
            "lines": self.lines,
            "columns": [
                {
                    "name": " · ".join(filter(None, (str(column.group), str(column.head)))),
                    "perLine": column.per_line,
                    "keys": [self.key_of(column, line) for line in self.lines],
                }
                for column in self.columns
            ],
            "byGroup": self.line_column == GROUP,
            "stages": [
                {"since": stage.since, "sheet": self._sheet(stage.spec) if self.takes(stage.spec) else None}
                for stage in self.stages
            ],
        }

    def _sheet(self, spec: Spec) -> dict[str, Any]:
        fields = sheet_for(spec, self.card, copied=True).describe()["fields"]
        return {"fields": [field for field in fields if field["key"] in self.keys]}
