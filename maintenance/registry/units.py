"""Generators and instruments by serial number: their dates, and what to warn of when one is used."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from maintenance.base.feed import note_changes
from maintenance.base.keys import search_key
from maintenance.norms import equipment
from maintenance.norms.spec import Family, Generator, family_of
from maintenance.norms.words import Phrase, phrase
from maintenance.registry.models import Condition, Placement, Unit, UnitKind

WARNINGS = {
    "unchecked": phrase("%(unit)s has no bench check on record."),
    "failed": phrase("%(unit)s failed its last bench check."),
    "overdue": phrase("The bench check of %(unit)s is overdue."),
    "unverified": phrase("%(unit)s has no verification on record."),
    "verification_overdue": phrase("The verification of %(unit)s is overdue."),
    "worn": phrase("%(unit)s is past its service life."),
    "rewrite": phrase("The code of %(unit)s is due to be written anew."),
    Condition.REPAIR.value: phrase("%(unit)s is listed as in repair."),
    Condition.WRITTEN_OFF.value: phrase("%(unit)s is written off."),
}


def unit_key(model: str, serial: str) -> str:
    """The same for a unit however its model and number were typed: ГПШ-31/27 № 0412 is гпш 31 27 | 412."""
    number = " ".join(word.lstrip("0") or "0" for word in search_key(serial.replace("№", " ")).split())
    return f"{search_key(model)} | {number}"


def kind_of(model: str) -> UnitKind:
    """For a file, which does not say."""
    if family_of(model):
        return UnitKind.GENERATOR
    return UnitKind.INSTRUMENT if equipment.INSTRUMENT_MODELS.search(model) else UnitKind.INDICATOR


def what_it_sends(model: str) -> tuple[Family | None, str | None, str]:
    """Two models that give the same can stand in for each other. A ГПУ's last digit tells its messages."""
    family = family_of(model)
    return family, Generator(1, model).outer_frequency, model[-1] if family is Family.CODED else ""


def note_units(units: Iterable[Unit]) -> None:
    note_changes(("unit", unit.pk, unit.district_id) for unit in units)


def refresh_dates(units: Sequence[Unit]) -> None:
    """After a change to their places or ledgers: saves the three deadlines of each, and tells the feed."""
    note_units(units)
    spans = defaultdict(list)
    programmable = [unit for unit in units if family_of(unit.model) is Family.PROGRAMMABLE]
    for unit_id, since, until in Placement.objects.filter(unit__in=programmable).values_list(
        "unit", "since", "until"
    ):
        spans[unit_id].append((since, until))
    # Hours that it served in another district, before its station was transferred, count too.
    served = Placement.objects.filter(
        unit__away=True, unit__search_key__in=[u.search_key for u in programmable]
    )
    for key, since, until in served.values_list("unit__search_key", "since", "until"):
        for unit in (unit for unit in programmable if unit.search_key == key and not unit.away):
            spans[unit.pk].append((since, until))
    for unit in units:
        due_after = equipment.verification_due_on if unit.is_verified else equipment.bench_due_on
        dates = {
            "bench_due_on": unit.verified_until or due_after(unit.checked_on),
            "life_ends_on": equipment.life_ends_on(family_of(unit.model), unit.made_on),
            "rewrite_due_on": equipment.rewrite_due_on(unit.code_written_on, spans[unit.pk]),
        }
        if any(getattr(unit, field) != day for field, day in dates.items()):
            vars(unit).update(dates)
            Unit.objects.filter(pk=unit.pk).update(**dates)


def warnings_for(unit: Unit, day: date) -> list[dict[str, str]]:
    """As an entry records them. A unit that is not saved yet has simply never been checked."""
    never, late = ("unverified", "verification_overdue") if unit.is_verified else ("unchecked", "overdue")
    holds = {
        "failed": unit.bench_failed,
        never: unit.checked_on is None and not unit.bench_failed,
        late: unit.bench_due_on and unit.bench_due_on < day,
        "worn": unit.life_ends_on and unit.life_ends_on < day,
        "rewrite": unit.rewrite_due_on and unit.rewrite_due_on < day,
        unit.condition: unit.condition != Condition.STOCK,
    }
    return [{"code": str(code), "unit": str(unit)} for code, is_so in holds.items() if is_so]


def why_not_free(unit: Unit, day: date | None = None) -> Phrase | None:
    """The refusal to move a unit that still stands on a point; None if it stands on none.

    With a `day`, a place to which it came later is no hindrance.
    """
    places = unit.placements.filter(until=None).select_related("point__station")
    place = (places.exclude(since__gt=day) if day else places).first()
    if place is None:
        return None
    return phrase("It stands at %(point)s. Enter its replacement there first.", point=place.point.full_name)


def worded(warnings: Iterable[dict[str, str]]) -> list[str]:
    return [str(WARNINGS[warning["code"]].given(unit=warning["unit"])) for warning in warnings]


def named_in(text: str, units: Iterable[Unit]) -> Unit | None:
    """The instrument that a record's free text names by its model and then its number."""
    words = search_key(text.replace("№", " "))
    for unit in units:
        model = search_key(unit.model)
        if words.startswith(model) and unit_key(model, words.removeprefix(model)) == unit.search_key:
            return unit
    return None
