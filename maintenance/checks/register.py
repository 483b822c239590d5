"""Changes to the register of points. They live here because each can move a due date."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import date
from typing import Any, NamedTuple
from uuid import UUID

from django.db import IntegrityError, transaction

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.external_ids import read_external_id
from maintenance.accounts.models import AuditLine, Role, User
from maintenance.accounts.rights import require
from maintenance.base.bulk import insert_rows
from maintenance.base.errors import Conflict
from maintenance.checks.batch import batch_of_one, each
from maintenance.checks.ledger import Ledgers, canonical, open_ledgers, resent
from maintenance.checks.locks import lock_districts
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.register_doubts import (
    doubt_details,
    doubt_retirement_day,
    doubt_revision_day,
    doubt_spec,
)
from maintenance.norms import revisions, text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.spec import Spec
from maintenance.norms.spec_input import SPEC_FIELDS, read_spec
from maintenance.norms.words import phrase
from maintenance.registry.details import DETAIL_FIELDS, details_of, read_details
from maintenance.registry.external_ids import change_external_id, check_external_id
from maintenance.registry.models import Point, Revision, Station
from maintenance.registry.nominal import Stage, in_order, installed_on, stage_on, stages_from
from maintenance.registry.stations import require_untransferred

AUDITED = ("station", *DETAIL_FIELDS, "external_id")
ONLY_CODED = phrase("Only a coded point is commissioned.")
POINTS_IN_A_BATCH = 200
NAME_TAKEN = phrase("The station already has a point of this name.")


class NewPoint(NamedTuple):
    point: Point
    nominal: dict[str, Any]


def create_point(*, by: User, station: Station, data: Mapping[str, object]) -> Point:
    """`data` holds the point's fields as REST has them, without `station`."""
    with batch_of_one():
        return create_points(by=by, points=[(station, data)])[0]


def create_points(*, by: User, points: Sequence[tuple[Station, Mapping[str, object]]]) -> list[Point]:
    for station, _ in points:
        require(by, Role.ENGINEER, station.district_id)
    stations = {station.pk for station, _ in points}
    taken = set(
        Point.objects.filter(station__in=stations, retired_on=None).values_list("station", "search_key")
    )
    return save_points(by, each(points, lambda item: read_point(*item, taken)))


def save_points(
    by: User,
    drafts: Sequence[NewPoint],
    reason: str = "",
    pasts: Mapping[UUID, Sequence[Revision]] | None = None,
) -> list[Point]:
    """The writing half of `create_points`, for what `read_point` gave. It checks no rights.

    A draft that is given `retired_on` is retired at once, for this `reason`, and so takes no name. `pasts`
    holds, by a point's uuid, what `append_past` takes.
    """
    saved = []
    with _unique_name():
        # Before the names are taken: whoever holds the district may be about to take one of them.
        lock_districts(draft.point.district_id for draft in drafts)
        require_untransferred({draft.point.station_id: draft.point.district_id for draft in drafts})
        for start in range(0, len(drafts), POINTS_IN_A_BATCH):
            batch = drafts[start : start + POINTS_IN_A_BATCH]
            created = Point.objects.bulk_create([draft.point for draft in batch])
            problems = Problems()
            for point in created:
                check_external_id(problems, point, point.external_id)
            problems.raise_if_any()
            with open_ledgers(by, [point.pk for point in created]) as ledgers:
                insert_rows([append_revision(ledgers, point, None, "", nominal) for point, nominal in batch])
                for point in created:
                    ledgers.append(point.pk, EntryType.DETAILS, details_of(point))
                    append_past(ledgers, point, (pasts or {}).get(point.uuid, ()), reason)
                    if point.retired_on:
                        _append_retirement(ledgers, point, point.retired_on, reason)
                stated = {point: differences({}, snapshot(point, AUDITED)) for point in created}
                insert_rows(
                    [audit_line(by, "created", point, point.district_id, stated[point]) for point in created]
                )
            saved += [ledgers.points[point.pk] for point in created]
    return saved


def read_point(station: Station, data: Mapping[str, object], taken: set[tuple[int, str]]) -> NewPoint:
    """`taken` holds the station and the search key of each name in use, and gains this one."""
    problems = typed.unknown_keys(data, (*DETAIL_FIELDS, *SPEC_FIELDS, "external_id"))
    with problems.under():
        details = read_details({"name": None, **data}, station.district.today())
        point = Point(station=station, district=station.district, revision_count=1, **details)
        point.set_keys()
        if (station.pk, point.search_key) in taken:
            problems["name"] = NAME_TAKEN
        taken.add((station.pk, point.search_key))
    with problems.under():
        spec = read_spec({field: data.get(field) for field in SPEC_FIELDS})
    with problems.at("external_id"):
        external_id = read_external_id(data.get("external_id"))
    problems.raise_if_any()
    point.external_id = external_id
    if point.project and not spec.is_coded:
        raise Invalid({"project": ONLY_CODED})
    doubt_details(problems, details, station.district.today())
    doubt_spec(problems, spec)
    problems.raise_if_any()
    point.system, point.kind, point.family = spec.system, spec.kind, spec.family.value
    point.most_loops = spec.most_loops
    return NewPoint(point, spec.as_json())


def update_point(
    *,
    by: User,
    point: Point,
    data: Mapping[str, object],
    station: Station | None = None,
    today: date | None = None,
    within: Ledgers | None = None,
) -> Point:
    """Changes what `data` holds of `DETAIL_FIELDS` and `external_id`. It may move within its district."""
    require(by, Role.ENGINEER, point.district_id)
    problems, today = (
        typed.unknown_keys(data, (*DETAIL_FIELDS, "external_id")),
        today or point.district.today(),
    )
    with problems.under():
        details = read_details(data, today)
    if not problems and details.pop("project", point.project) != point.project:
        problems["project"] = phrase("A project enters service only by its acceptance.")
    if station and station.district_id != point.district_id:
        problems["station"] = phrase("The station belongs to another district.")
    problems.raise_if_any()

    with _unique_name(), _ledger_of(by, point, within) as ledgers:
        point = ledgers.points[point.pk]
        if station and station.pk != point.station_id:
            lock_districts([point.district_id])
            require_untransferred({station.pk: point.district_id})
        doubt_details(problems, details, today, point)
        problems.raise_if_any()
        if "external_id" in data:
            change_external_id(by, point, data["external_id"])
        before = snapshot(point, AUDITED)
        for field, value in {**details, "station": station or point.station}.items():
            setattr(point, field, value)
        if changes := differences(before, snapshot(point, AUDITED)):
            point.save()
            ledgers.append(point.pk, EntryType.DETAILS, details_of(point))
            audit_line(by, "changed", point, point.district_id, changes).save()
    return point


def revise_point(
    *,
    by: User,
    point: Point,
    effective_on: date | None,
    basis: str,
    changes: Mapping[str, object],
    only_differences: bool = False,
    within: Ledgers | None = None,
) -> Revision:
    """Changes nominal data from a day; with no day, corrects the point's first nominal data.

    `changes` holds fields of a `Spec`. A length that is None or blank is removed, and one not named stays.
    Give only what the order changes (`norms.revisions.changes_between`): whatever is given holds from
    that day, also over a revision that is later entered with an earlier date. Of a list, that is true only
    of the cells that it changes. With `only_differences`, its other cells also follow a withdrawal.
    """
    require(by, Role.ENGINEER, point.district_id)
    problems = typed.unknown_keys(changes, SPEC_FIELDS)
    with problems.at("basis"):
        basis = typed.read_text(basis, text_limits.BASIS)
    with problems.at("effective_on"):
        effective_on = effective_on and typed.read_date(effective_on)
    if all(field == "lengths" and value in (None, "", {}) for field, value in changes.items()):
        problems["lengths"] = phrase("The revision changes nothing.")
    problems.raise_if_any()

    with _ledger_of(by, point, within) as ledgers:
        stored = list(Revision.objects.filter(point=point))
        before = stage_on(stages_from(stored), effective_on or date.min).spec
        clean = revisions.read_changes(before, changes)
        # A revision has no id from the client. One that repeats the last of its day is a resend.
        last = next((row for row in reversed(in_order(stored)) if row.effective_on == effective_on), None)
        if last and (last.signed_by_id, last.basis, revisions.stated(last.changes)) == (
            by.pk,
            basis,
            json.loads(canonical(clean)),
        ):
            return last
        point = ledgers.points[point.pk]
        # The editor shows the serial numbers that replacements put in. Left alone, they are no change.
        seen = installed_on(point, effective_on or date.min) if only_differences else None
        placed = revisions.with_place(clean, ledgers.next_number(point.pk), seen)
        try:
            stages = _stages_with(point, stored, effective_on, placed)
        except Invalid:
            # A later list may stand only as it was given: it has a route of a generator that this one drops.
            placed, stages = clean, _stages_with(point, stored, effective_on, clean)
        if point.project and not all(stage.spec.is_coded for stage in stages):
            raise Invalid({"generators": ONLY_CODED})
        _doubt_revision(point, effective_on, stages_from(stored), stages)
        return _save_revision(ledgers, point, effective_on, basis, placed)


def _save_revision(
    ledgers: Ledgers, point: Point, day: date | None, basis: str, changes: dict[str, Any]
) -> Revision:
    revision = append_revision(ledgers, point, day, basis, changes)
    revision.save()
    summary = {"effective_on": [None, day], "basis": [None, basis]}
    audit_line(ledgers.by, "revised", point, point.district_id, summary).save()
    return revision


def _stages_with(
    point: Point, stored: Sequence[Revision], day: date | None, changes: dict[str, Any]
) -> list[Stage]:
    stages = stages_from([*stored, Revision(effective_on=day, changes=changes)])
    check_later_stages(stages, day, point.district.today())
    return stages


def _doubt_revision(point: Point, day: date | None, old: list[Stage], new: list[Stage]) -> None:
    problems = Problems()
    if day:
        doubt_revision_day(problems, point, day)
    for stage in new:
        doubt_spec(problems, stage.spec, stage_on(old, stage.since or date.min).spec)
    problems.raise_if_any()


def check_later_stages(stages: list[Stage], effective_on: date | None, today: date) -> None:
    now = stage_on(stages, today).spec
    for stage in stages:
        if stage.since is None or stage.since < (effective_on or date.min):
            continue
        try:
            read_spec(stage.spec.as_json())
        except Invalid as error:
            cause = phrase("This contradicts the later revision of %(day)s: %(cause)s")
            raise Invalid({"effective_on": cause.given(day=stage.since, cause=error.in_words())}) from None
        # Due rows and list filters hold no dates for these, so they cannot wait for a future day.
        if stage.since > today and _outline(stage.spec) != _outline(now):
            cause = phrase("A change of the system, the purpose or the set of cards cannot be dated ahead.")
            raise Invalid({"effective_on": cause})


def _outline(spec: Spec) -> tuple[object, ...]:
    return spec.system, spec.kind, spec.cards


def retire_point(
    *,
    by: User,
    point: Point,
    retired_on: date,
    reason: str,
    within: Ledgers | None = None,
    id: UUID | None = None,
) -> Entry:
    """Takes the point out of service for good. Voiding the entry undoes it.

    With the `id` of an earlier request, it gives that entry, even one that has been voided since.
    """
    require(by, Role.ENGINEER, point.district_id)
    problems = Problems()
    with problems.at("retired_on"):
        typed.read_past_date(retired_on, point.district.today())
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON)
    problems.raise_if_any()

    with _ledger_of(by, point, within) as ledgers:
        body = {"retired_on": retired_on, "reason": reason}
        if id and (stored := resent(id, EntryType.RETIREMENT, point.pk, body)):
            return stored
        if day := ledgers.points[point.pk].retired_on:
            raise Conflict({"retired_on": phrase("The point was retired on %(day)s.", day=day)})
        doubt_retirement_day(problems, ledgers.points[point.pk], retired_on)
        problems.raise_if_any()
        return _append_retirement(ledgers, point, retired_on, reason, id)


def _append_retirement(
    ledgers: Ledgers, point: Point, day: date, reason: str, id_: UUID | None = None
) -> Entry:
    body = {"retired_on": day, "reason": reason}
    audit_line(ledgers.by, "retired", point, point.district_id, differences({}, body)).save()
    return ledgers.append(point.pk, EntryType.RETIREMENT, body, uuid=id_, day=day)


def withdraw_point(ledgers: Ledgers, point: Point, reason: str) -> AuditLine:
    """For a point that was never there. A ledger cannot be deleted, so it ends in a marked retirement."""
    today = point.district.today()
    body = {"retired_on": today, "reason": reason, "withdrawn": True}
    ledgers.append(point.pk, EntryType.RETIREMENT, body, day=today)
    return audit_line(ledgers.by, "withdrawn", point, point.district_id, {"reason": [None, reason]})


def append_revision(
    ledgers: Ledgers, point: Point, day: date | None, basis: str, changes: dict[str, Any]
) -> Revision:
    """An unsaved revision, with its entry appended to the ledger."""
    body = {"effective_on": day, "basis": basis, "changes": changes}
    entry = ledgers.append(point.pk, EntryType.REVISION, body, day=day)
    signer = {"signed_by": ledgers.by, "signature": ledgers.by.signature(), "signed_at": ledgers.now}
    return Revision(uuid=entry.uuid, point_id=point.pk, **body, **signer)


def append_past(ledgers: Ledgers, point: Point, past: Sequence[Revision], basis: str) -> None:
    """Unsaved revisions that the caller has checked together: one by one they may contradict each other."""
    for draft in past:
        changes = revisions.with_place(revisions.stated(draft.changes), ledgers.next_number(point.pk))
        _save_revision(ledgers, point, draft.effective_on, draft.basis or basis, changes)


def _ledger_of(by: User, point: Point, within: Ledgers | None) -> AbstractContextManager[Ledgers]:
    """`within` is open for many points, which are then settled together. It takes one change of each."""
    return nullcontext(within) if within else open_ledgers(by, [point.pk])


@contextmanager
def _unique_name() -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise Invalid({"name": NAME_TAKEN}) from None
