"""A point's nominal data on one day: everything that shapes its sheets, as a frozen value."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any

from maintenance.norms.jumpers import INNER_LENGTHS, OUTER_LENGTHS, along_the_rail, stretches_of
from maintenance.norms.words import phrase

SYSTEMS = {"cm": phrase("SAUT-CM"), "c": phrase("SAUT-C"), "u": phrase("SAUT-U")}
KINDS = {
    "pre_entry": phrase("pre-entry"),
    "entry": phrase("entry"),
    "route": phrase("route"),
    "exit": phrase("exit"),
    "line": phrase("line"),
}
CONTROLS = {
    "none": phrase("no switching"),
    "local": phrase("local"),
    "mixed": phrase("mixed"),
    "central": phrase("central"),
}
LOOP_TYPES = ("I", "II", "III")
FLAG_DEFAULTS = {
    "main_track": True,
    "jointless": False,
    "single_relay": False,
    "continuous": False,
    "wrong_direction": False,
}
# In kHz.
FREQUENCIES = ("19.6", "23", "27", "31")
INNER_FREQUENCY = "27"
OUTER_FREQUENCY_IN_NAME = re.compile(r"(?<!\d)(19[.,]6|23|31)(?!\d)")


class Family(StrEnum):
    CODED = "coded"
    PROGRAMMABLE = "programmable"
    UNCODED = "uncoded"


def family_of(model: str) -> Family | None:
    name = model.upper().replace("Y", "У")
    prefixes = {"ГПУ": Family.CODED, "ГПП": Family.PROGRAMMABLE, "ГП": Family.UNCODED}
    return next((family for prefix, family in prefixes.items() if name.startswith(prefix)), None)


@dataclass(frozen=True)
class Generator:
    slot: int
    model: str
    serial: str | None = None
    code: str | None = None
    type_no: int | None = None
    number: int | None = None

    @property
    def key(self) -> str:
        return f"g{self.slot}"

    @property
    def outer_frequency(self) -> str | None:
        """In kHz. Coded and programmable generators work on 19.6 kHz alone."""
        if family_of(self.model) is not Family.UNCODED:
            return "19.6"
        named = OUTER_FREQUENCY_IN_NAME.search(self.model)
        return named[1].replace(",", ".") if named else None


@dataclass(frozen=True)
class Route:
    """A row of the Ведомость."""

    no: int
    name: str
    aspect: str
    generator: int
    message: int


@dataclass(frozen=True)
class Group:
    """A signal group of table 1.2: its route variants, and the frequencies on each stretch."""

    no: int
    routes: tuple[str, ...]
    frequencies: Mapping[str, tuple[str, ...]]

    @property
    def key(self) -> str:
        return f"group{self.no}"

    @property
    def present(self) -> list[str]:
        return [khz for khz in FREQUENCIES if any(khz in found for found in self.frequencies.values())]


@dataclass(frozen=True)
class GroupLoops:
    """Which of шл.1 and шл.2 carry current in a group."""

    no: int
    outer_frequencies: tuple[str, ...]
    has_inner: bool


@dataclass(frozen=True)
class Spec:
    system: str
    kind: str
    control: str
    main_track: bool
    jointless: bool
    single_relay: bool
    continuous: bool
    wrong_direction: bool
    loop_type: str
    section_length_m: Decimal | None
    lengths: Mapping[str, Decimal]
    generators: tuple[Generator, ...]
    routes: tuple[Route, ...]
    groups: tuple[Group, ...]
    delay_relays: tuple[str, ...]

    @cached_property
    def family(self) -> Family:
        family = family_of(self.generators[0].model)
        assert family
        return family

    @property
    def is_coded(self) -> bool:
        return self.family is Family.CODED

    @property
    def has_inner_length(self) -> bool:
        return any(name in self.lengths for name in INNER_LENGTHS)

    @property
    def most_loops(self) -> int:
        """Positions of the outer loop or of the inner one, whichever has more."""
        return max(sum(name in self.lengths for name in names) for names in (OUTER_LENGTHS, INNER_LENGTHS))

    @cached_property
    def stretches(self) -> list[str]:
        """The columns of table 1.2."""
        named = {stretch for group in self.groups for stretch in group.frequencies}
        return sorted(named | set(stretches_of(self.lengths)), key=along_the_rail)

    @cached_property
    def group_loops(self) -> list[GroupLoops]:
        """A point with no groups has group 1, with шл.1, and with шл.2 if it has a b-c length."""
        if not self.groups:
            outer = {generator.outer_frequency for generator in self.generators}
            return [GroupLoops(1, tuple(khz for khz in FREQUENCIES if khz in outer), self.has_inner_length)]
        return [
            GroupLoops(
                group.no,
                tuple(khz for khz in group.present if khz != INNER_FREQUENCY),
                INNER_FREQUENCY in group.present,
            )
            for group in self.groups
        ]

    @cached_property
    def cards(self) -> tuple[int, ...]:
        # Not at the top: the cards are written in terms of this module.
        from maintenance.norms.cards import CARDS

        return tuple(number for number, card in CARDS.items() if card.applies(self))

    @cached_property
    def text(self) -> str:
        """The canonical JSON, which `stored_spec` reads back."""
        data = asdict(self)
        data["generators"] = [
            {name: value for name, value in generator.items() if value is not None}
            for generator in data["generators"]
        ]
        return json.dumps(
            data, ensure_ascii=False, separators=(",", ":"), default=lambda number: f"{number:f}"
        )

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:32]

    def as_json(self) -> dict[str, Any]:
        """The fields as REST has them. `spec_input.read_spec` accepts the same."""
        data: dict[str, Any] = json.loads(self.text)
        return data


@lru_cache(maxsize=4096)
def stored_spec(text: str) -> Spec:
    """Reads what was once accepted. It is not validated again, so a stricter release still opens it."""
    data = json.loads(text)
    section = data["section_length_m"]
    parts = {
        "section_length_m": None if section is None else Decimal(section),
        "lengths": {name: Decimal(length) for name, length in data["lengths"].items()},
        "generators": tuple(Generator(**generator) for generator in data["generators"]),
        "routes": tuple(Route(**route) for route in data["routes"]),
        "groups": tuple(_stored_group(group) for group in data["groups"]),
        "delay_relays": tuple(data["delay_relays"]),
    }
    return Spec(**data | parts)


def _stored_group(group: dict[str, Any]) -> Group:
    # PostgreSQL keeps a revision's keys in an order of its own.
    frequencies = {
        name: tuple(group["frequencies"][name]) for name in sorted(group["frequencies"], key=along_the_rail)
    }
    return Group(group["no"], tuple(group["routes"]), frequencies)
