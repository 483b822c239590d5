"""A sheet: one card, for one point, as data. It drives the form, REST, import and the verdict."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from typing import Any, ClassVar

from maintenance.norms import jumpers, typed
from maintenance.norms.problems import Unreadable
from maintenance.norms.rules import Band, Equals, Rule, WithinDays, Yes, digits
from maintenance.norms.units import Unit
from maintenance.norms.words import Phrase, phrase, show

YES_NO = (phrase("Yes"), phrase("No"))
# For a question that names a thing, which must be there or must not.
PRESENCE = (phrase("Present"), phrase("Absent"))
ABSENCE = (PRESENCE[1], PRESENCE[0])


@dataclass(frozen=True)
class Field:
    TYPE: ClassVar[str]

    key: str
    label: Phrase
    required: bool = field(default=True, kw_only=True)
    terminals: str = field(default="", kw_only=True)
    hint: Phrase | None = field(default=None, kw_only=True)

    @property
    def rules(self) -> tuple[Rule, ...]:
        raise NotImplementedError

    @property
    def symbol(self) -> str:
        return ""

    @property
    def caption(self) -> Phrase:
        """What stands beside the value on a sheet."""
        return self.label

    def read(self, value: object, day: date, today: date) -> Any:
        raise NotImplementedError

    def norm_given(self, readings: Mapping[str, Any]) -> str:
        """The norm in words. Where it depends on another field, `readings` choose the limits."""
        rules = [
            rule.range_for({rule.by: Decimal(readings[rule.by])})
            if isinstance(rule, Band) and rule.by in readings
            else rule
            for rule in self.rules
        ]
        return show([norm for rule in rules if (norm := rule.norm())])

    def describe(self) -> dict[str, Any]:
        rules = [rule.describe() for rule in self.rules]
        limits = next((rule for rule in rules if rule["kind"] in ("range", "band")), {})
        return {
            "key": self.key,
            "label": str(self.label),
            "type": self.TYPE,
            "required": self.required,
            "unit": self.symbol or None,
            "min": limits.get("min"),
            "max": limits.get("max"),
            "norm": self.norm_given({}),
            "terminals": self.terminals,
            "hint": str(self.hint or ""),
            "rules": rules,
        }


@dataclass(frozen=True)
class Confirmation(Field):
    """`label` states what is so when the value is true, which is the norm. Findings quote it."""

    TYPE = "boolean"

    # Asked in place of the label.
    question: Phrase | None = field(default=None, kw_only=True)
    # The words for true and for false.
    answers: tuple[Phrase, Phrase] = field(default=YES_NO, kw_only=True)

    @property
    def caption(self) -> Phrase:
        return self.question or self.label

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (Yes(),)

    def read(self, value: object, day: date, today: date) -> bool:
        return typed.read_yes_no(value)

    def answer(self, value: bool) -> str:
        return str(self.answers[not value])

    def norm_given(self, readings: Mapping[str, Any]) -> str:
        # A question that only names a thing does not say which answer is right.
        return "" if self.answers == YES_NO else self.answer(True).lower()

    def describe(self) -> dict[str, Any]:
        described = super().describe()
        if self.question:
            described["question"] = str(self.question)
        if self.answers != YES_NO:
            described["answers"] = {"yes": self.answer(True), "no": self.answer(False)}
        return described


@dataclass(frozen=True)
class Measurement(Field):
    TYPE = "number"

    unit: Unit
    limits: Rule
    also: Rule | None = None
    # The loop current is this voltage over the generator's own resistor.
    shunt_ohms: int | None = None

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (self.limits, self.also) if self.also else (self.limits,)

    @property
    def symbol(self) -> str:
        return str(self.unit.symbol)

    def read(self, value: object, day: date, today: date) -> Decimal:
        return typed.read_between(value, self.unit.least, self.unit.most, self.unit.spellings)

    def describe(self) -> dict[str, Any]:
        possible = {"min": str(self.unit.least), "max": str(self.unit.most)}
        extra = {"possible": possible, "spellings": list(self.unit.spellings), "shunt_ohms": self.shunt_ohms}
        described: dict[str, Any] = super().describe() | extra
        # A value that moved by half its norm since the last time is worth a second look.
        least, most = described["min"], described["max"]
        return described | {"far": digits((Decimal(most) - Decimal(least)) / 2) if least and most else None}


@dataclass(frozen=True)
class Code(Field):
    """A number read off an indicator, which must be the documented one."""

    TYPE = "code"

    documented: str

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (Equals(self.documented),)

    def read(self, value: object, day: date, today: date) -> str:
        return typed.read_code(value)


@dataclass(frozen=True)
class Choice(Field):
    """One of the values of a card's table. It is recorded, not judged."""

    TYPE = "choice"

    unit: Unit
    # Each value with what it means for the hands.
    options: tuple[tuple[Decimal, Phrase], ...]
    # The fields that hold the resonances found, from which a value is proposed.
    proposed_from: tuple[str, ...] = ()

    @property
    def rules(self) -> tuple[Rule, ...]:
        return ()

    @property
    def symbol(self) -> str:
        return str(self.unit.symbol)

    def read(self, value: object, day: date, today: date) -> Decimal:
        return read_option(value, self.unit, [option for option, _ in self.options])

    def describe(self) -> dict[str, Any]:
        return super().describe() | {
            "options": [{"value": f"{value:f}", "meaning": str(meaning)} for value, meaning in self.options],
            "spellings": list(self.unit.spellings),
            "proposed_from": list(self.proposed_from),
        }


def read_option(value: object, unit: Unit, options: list[Decimal]) -> Decimal:
    number = typed.read_number(value, unit.spellings)
    if number not in options:
        raise Unreadable(phrase("Choose one of: %(choices)s.", choices=tuple(options)))
    return options[options.index(number)]


@dataclass(frozen=True)
class FollowUpDate(Field):
    """The day of a step that follows the check."""

    TYPE = "date"

    days: int

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (WithinDays(self.days),)

    def read(self, value: object, day: date, today: date) -> date:
        found = typed.read_past_date(value, today)
        if found < day:
            raise Unreadable(phrase("This date is before the check itself."))
        return found


class Phase(IntEnum):
    """The order of the work at a point, when several cards are done together."""

    SUPPLY = 0
    LOOP = 1
    TUNING = 2
    STANDBY = 3
    ROUTES = 4
    CODES = 5
    CIRCUITS = 6
    OTHER = 7
    # It breaks the loop, so nothing is measured after it.
    FAULT = 8


@dataclass(frozen=True)
class Step:
    """Fields that are filled in together, in the order of the work, and the clause behind them."""

    title: Phrase
    clause: Phrase
    fields: tuple[Field, ...]
    hint: Phrase | str = ""
    # Sorts as text. Steps of one stage, of whichever card, are done with the station set once.
    stage: str = str(Phase.OTHER)

    def during(self, phase: Phase, number: int = 0) -> "Step":
        return replace(self, stage=f"{phase}.{number:04}")


def step(title: Phrase, clause: Phrase, fields: Iterable[Field], hint: Phrase | str = "") -> Step:
    return Step(title, clause, tuple(fields), hint)


@dataclass(frozen=True)
class Sheet:
    card: int
    steps: tuple[Step, ...]

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {field.key: field for step in self.steps for field in step.fields}

    @cached_property
    def step_of(self) -> dict[str, Step]:
        return {field.key: step for step in self.steps for field in step.fields}

    @cached_property
    def _by_folded_key(self) -> dict[str, Field]:
        return {jumpers.fold(key): field for key, field in self.fields.items()}

    def find(self, key: str) -> Field | None:
        """Jumper names inside a key are read however they are typed."""
        return self.fields.get(key) or self._by_folded_key.get(jumpers.fold(key))

    def name_of(self, key: str) -> str:
        """A field's label that is clear outside its step."""
        if key not in self.fields:
            return key
        return f"{self.step_of[key].title} — {self.fields[key].label}"

    def describe(self) -> dict[str, Any]:
        return {
            "card": self.card,
            "steps": [
                {"title": str(step.title), "hint": str(step.hint), "stage": step.stage} for step in self.steps
            ],
            "fields": [
                field.describe() | {"step": index, "clause": str(step.clause)}
                for index, step in enumerate(self.steps)
                for field in step.fields
            ],
        }
