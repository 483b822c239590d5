"""Which generator has stood in which slot, worked out from a point's revisions and replacements."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby, zip_longest
from operator import attrgetter
from typing import Any, NamedTuple
from uuid import UUID

from maintenance.checks.history import PointHistory
from maintenance.checks.models import Entry, EntryType
from maintenance.norms.revisions import ENTERED
from maintenance.norms.spec import Spec, family_of, stored_spec
from maintenance.registry.nominal import spec_for
from maintenance.registry.units import unit_key

# Its day, slot, serial number, the model if that is not the documented one, and its place in the ledger.
Replacement = tuple[date, int, str, str | None, int]


class Stay(NamedTuple):
    slot: int
    model: str
    serial: str | None
    since: date | None
    until: date | None

    @property
    def key(self) -> str | None:
        return unit_key(self.model, self.serial) if self.serial else None


class Arrival(NamedTuple):
    """What one entry says of a slot. A blank model means that the slot is gone."""

    stay: Stay
    is_replacement: bool
    # The entry's place in the order of entry.
    place: int

    @property
    def unit(self) -> tuple[str, str | None]:
        return self.stay.model, self.stay.key


def arrivals_of(histories: Sequence[PointHistory]) -> dict[int, list[Arrival]]:
    """By point, each slot's units in the order of their coming, each with the day of its going."""
    ids = [history.point.pk for history in histories]
    entries = Entry.objects.filter(point__in=ids)
    replacements = defaultdict(list)
    events = entries.filter(event_kind="generator").standing().in_history_order()
    for point_id, day, place, text in events.values_list("point", "day", "place", "text"):
        body = json.loads(text)
        if body["serial"]:
            replacements[point_id].append((day, body["slot"], body["serial"], body.get("model"), place))
    revised = [history.point.pk for history in histories if len(history.stages) > 1]
    numbers = dict(entries.filter(point__in=revised, type=EntryType.REVISION).values_list("uuid", "number"))
    return {
        history.point.pk: list(_arrivals(history, replacements[history.point.pk], numbers))
        for history in histories
    }


def _listed(history: PointHistory, numbers: Mapping[UUID, int]) -> Iterator[Arrival]:
    """What the register says of each slot, from each day on which it lists the generators anew."""
    point, slots = history.point, set[int]()
    rewired_on = {refit.revision_number: refit.rewired_on for refit in history.renewals.refits}
    listings: list[tuple[date | None, Spec, int, set[int]]] = []
    for stage in history.stages:
        if rows := [row for row in stage.revisions if "generators" in row.changes]:
            places = [numbers.get(row.uuid, 0) for row in rows]
            # Format 1 dated a renewal's revision from its completion.
            since = next((rewired_on[place] for place in places if place in rewired_on), stage.since)
            left_alone = set.intersection(*(_left_alone(row.changes) for row in rows))
            listings.append((since, stage.spec, places[0] if since else 0, left_alone))
    if point.planned_spec and point.rewired_on:
        listings.append((point.rewired_on, stored_spec(point.planned_spec), 0, set()))
    for since, spec, place, left_alone in listings:
        units = {unit.slot: (unit.model, unit.serial) for unit in spec.generators}
        for slot in sorted((slots | units.keys()) - (slots & left_alone)):
            yield Arrival(Stay(slot, *units.get(slot, ("", None)), since, None), False, place)
        slots |= units.keys()


def _left_alone(changes: Mapping[str, Any]) -> set[int]:
    """The slots whose model and serial number the revision's author saw, and did not change."""

    def units(generators: Sequence[Mapping[str, Any]]) -> set[tuple[int, str, str | None]]:
        return {(unit["slot"], unit["model"], unit.get("serial")) for unit in generators}

    seen = changes.get(ENTERED, {}).get("over", {}).get("generators", ())
    return {slot for slot, _model, _serial in units(seen) & units(changes["generators"])}


def _arrivals(
    history: PointHistory, replacements: Sequence[Replacement], numbers: Mapping[UUID, int]
) -> Iterator[Arrival]:
    said: dict[int, list[Arrival]] = defaultdict(list)
    for arrival in _listed(history, numbers):
        said[arrival.stay.slot].append(arrival)
    for day, slot, serial, model, place in replacements:
        # Card 5 is the card of whatever generators stood on the point that day.
        models = {
            unit.slot: unit.model for unit in spec_for(history.point, 5, day, history.stages).generators
        }
        if slot in models and family_of(model or models[slot]) is family_of(models[slot]):
            said[slot].append(Arrival(Stay(slot, model or models[slot], serial, day, None), True, place))
    for _slot, of_slot in sorted(said.items()):
        of_slot.sort(key=lambda arrival: (arrival.stay.since or date.min, arrival.is_replacement))
        news = [
            arrival for index, arrival in enumerate(of_slot) if not _only_repeats(arrival, of_slot[:index])
        ]
        changes = [next(same) for _unit, same in groupby(news, key=attrgetter("unit"))]
        for arrival, following in zip_longest(changes, changes[1:]):
            if arrival.stay.model:
                yield arrival._replace(stay=arrival.stay._replace(until=following and following.stay.since))


def _only_repeats(arrival: Arrival, earlier: Sequence[Arrival]) -> bool:
    """A revision lists every generator, whatever it changes.

    One that lists what its author knew to stand there must not undo a replacement that was entered after it.
    """
    known = [other for other in earlier if not other.is_replacement or other.place < arrival.place]
    return not arrival.is_replacement and bool(known) and known[-1].unit == arrival.unit


def placed(history: PointHistory, arrivals: Sequence[Arrival]) -> Iterator[Stay]:
    """The stays within the point's life."""
    point = history.point
    for stay in (arrival.stay for arrival in arrivals if not point.withdrawn):
        until = min(filter(None, [stay.until, point.retired_on]), default=None)
        if stay.since and until and stay.since > until:
            continue
        # A project's first generator may have gone before the point was commissioned.
        is_from_commissioning = point.commissioned_on and point.commissioned_on <= (until or date.max)
        yield stay._replace(
            since=stay.since or (point.commissioned_on if is_from_commissioning else None), until=until
        )


def stays_of(history: PointHistory, replacements: Sequence[tuple[date, int, str | None]]) -> Iterator[Stay]:
    """For replacements that are not stored: (day, slot, serial), in the history's order."""
    given = [(day, slot, serial, None, -1) for day, slot, serial in replacements if serial]
    return placed(history, list(_arrivals(history, given, {})))
