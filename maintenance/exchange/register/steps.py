"""What an import does to each point and station, how the preview words it, and the writing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from maintenance.accounts.audit import differences, snapshot
from maintenance.accounts.models import District, User
from maintenance.base.errors import Conflict
from maintenance.checks.ledger import open_ledgers
from maintenance.checks.locks import lock_points
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.register import append_past, retire_point, revise_point, update_point
from maintenance.checks.voiding import append_void
from maintenance.exchange.columns import POINTS
from maintenance.exchange.origin import note_made
from maintenance.norms import ordinates, revisions, schedule
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Point, Revision, Station
from maintenance.registry.nominal import Stage
from maintenance.registry.stations import create_station, update_station

POINTS_IN_A_BATCH = 200
STATION_FIELDS = ("line", "order", "esr_code")
GENERATOR_PARTS = ("model", "serial", "code", "type_no", "number")


@dataclass
class Step:
    """What is to be done to one point. `point` is None for a new one."""

    station: str
    point: Point | None
    details: dict[str, Any]
    nominal: dict[str, Any]
    retired_on: date | None
    # None corrects the first nominal data.
    effective_on: date | None = None
    # Unsaved, and entered before `nominal`. Those of a new point follow its first data.
    past: list[Revision] = field(default_factory=list)
    # Revisions that those of `past` replace.
    voided: list[Revision] = field(default_factory=list)
    # It takes a generator from another point, or gives one up to it.
    passes_units: bool = False

    @property
    def is_idle(self) -> bool:
        return bool(self.point) and not (
            self.details or self.nominal or self.retired_on or self.past or self.voided
        )


def described(step: Step, old: Spec, new: Spec) -> Iterator[object]:
    for key, value in step.details.items():
        was, now = (
            show((ordinates.as_typed(one) if key == "km" else one) or "—")
            for one in (getattr(step.point, key), value)
        )
        yield (
            phrase("dates of the last checks") if key == "last_checked" else f"{_heading(key)}: {was} → {now}"
        )
    yield from _differences(old, new) if step.nominal else ()
    if step.retired_on:
        yield f"{_heading('retired_on')}: {show(step.retired_on)}"
    if not step.nominal:
        return
    causes = [cause.reason for cause in schedule.revision_causes([(None, old), (date.min, new)])]
    cards = sorted(
        {card for cause in causes for card in schedule.CARDS_DUE_AFTER[cause] if card in new.cards}
    )
    if step.effective_on:
        yield phrase("as a revision from today")
        yield from (phrase("card %(card)s falls due", card=card) for card in cards)
    else:
        yield phrase("as a correction of the first data, so no check falls due")


def described_past(
    added: Sequence[Revision], before: Sequence[Stage], after: Sequence[Stage]
) -> Iterator[object]:
    for index, stage in enumerate(after):
        if any(revision.effective_on == stage.since for revision in added) and (index or before):
            changes = show(list(_differences((after[index - 1] if index else before[0]).spec, stage.spec)))
            if stage.since and not changes:
                yield phrase("no change on %(day)s", day=stage.since)
            elif stage.since:
                yield phrase("from %(day)s: %(changes)s", day=stage.since, changes=changes)
            else:
                yield phrase("first data: %(changes)s", changes=changes)


def _heading(key: str) -> str:
    return POINTS.by_key[key].heading


def _differences(old: Spec, new: Spec) -> Iterator[str]:
    if old.is_coded != new.is_coded:
        lengths = (f"{_heading(f'lengths.{name}')} {show(length)}" for name, length in new.lengths.items())
        yield ", ".join([*(unit.model for unit in new.generators), *lengths])
        return
    changes = revisions.changes_between(old, new)
    for name in changes.get("lengths", ()):
        was, now = (show(spec.lengths.get(name, "—")) for spec in (old, new))
        yield f"{_heading(f'lengths.{name}')}: {was} → {now}"
    before = {unit.slot: unit for unit in old.generators}
    for unit in new.generators:
        for part in GENERATOR_PARTS:
            had, has = getattr(before.get(unit.slot), part, None), getattr(unit, part)
            if had != has:
                yield f"{_heading(f'generators.{unit.slot}.{part}')}: {had or '—'} → {has or '—'}"
    yield from (_heading(key) for key in changes if key not in ("lengths", "generators"))


def lock_as_planned(points: Sequence[Point]) -> None:
    """Raises `Conflict` if someone has changed one of them since it was read. A check changes nothing."""
    counts = lock_points(point.pk for point in points)
    for point in (point for point in points if counts[point.pk] != point.entry_count):
        if point.entries.filter(number__gt=point.entry_count).exclude(type=EntryType.RECORD).exists():
            cause = phrase("%(point)s was changed just now. Import the file again.", point=point.full_name)
            raise Conflict({"file": cause})


def save_stations(
    by: User, district: District, stations: dict[str, Station], data: Mapping[str, Mapping[str, Any]]
) -> None:
    """`stations` gains the new ones."""
    items = []
    for key, given in data.items():
        if station := stations.get(key):
            kept: dict[str, Any] = snapshot(station, STATION_FIELDS)
            new = kept | {name: given[name] for name in STATION_FIELDS if name in given}
            if changes := differences(kept, new):
                update_station(by=by, station=station, name=station.name, crew=station.crew, **new)
                items.append({"id": station.pk, "is_new": False, "changes": changes})
        else:
            stations[key] = create_station(by=by, district=district, **given)
            items.append({"id": stations[key].pk, "is_new": True, "changes": {}})
    note_made("station", items)


def change_points(by: User, basis: str, steps: Sequence[tuple[Point, Step]]) -> None:
    """One kind of change to many points at a time, since settling a point costs far more than its entry."""
    for batch in _batches(steps):
        with open_ledgers(by, [point.pk for point, step in batch if step.details]) as ledgers:
            for point, step in batch:
                if step.details:
                    update_point(by=by, point=point, data=step.details, within=ledgers)
        redated = [point for point, step in batch if step.retired_on and point.retired_on]
        changed = [
            point.pk for point, step in batch if step.past or step.voided or step.nominal or step.retired_on
        ]
        with open_ledgers(by, changed) as ledgers:
            for entry in Entry.objects.filter(point__in=redated, type=EntryType.RETIREMENT).standing():
                append_void(ledgers, entry, basis)
                ledgers.points[entry.point_id].retired_on = None
            for entry in Entry.objects.filter(
                uuid__in=[old.uuid for _point, step in batch for old in step.voided]
            ):
                append_void(ledgers, entry, basis)
            for point, step in batch:
                append_past(ledgers, point, step.past, basis)
                if step.nominal:
                    revise_point(
                        by=by,
                        point=point,
                        effective_on=step.effective_on,
                        basis=basis,
                        changes=step.nominal,
                        within=ledgers,
                    )
                if step.retired_on:
                    retire_point(by=by, point=point, retired_on=step.retired_on, reason=basis, within=ledgers)


def _batches(steps: Sequence[tuple[Point, Step]]) -> Iterator[Sequence[tuple[Point, Step]]]:
    """Half of a swap would leave a generator in two places, so those go as one."""
    if passing := [pair for pair in steps if pair[1].passes_units]:
        yield passing
    others = [pair for pair in steps if not pair[1].passes_units]
    for start in range(0, len(others), POINTS_IN_A_BATCH):
        yield others[start : start + POINTS_IN_A_BATCH]
