"""Withdrawing an entry of a point's ledger that was made in error. It stays in the history, marked."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import Max, Q
from django.utils.module_loading import import_string

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.errors import Blocked, Conflict
from maintenance.base.models import Withdrawal
from maintenance.checks.ledger import Ledgers, canonical, open_ledgers, resent
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.outages import SWITCHES, switchings_after
from maintenance.checks.placements import UnitTaken
from maintenance.checks.refits import renewals_of
from maintenance.checks.register import check_later_stages, update_point
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.spec_input import read_spec
from maintenance.norms.words import phrase
from maintenance.registry.details import details_of
from maintenance.registry.external_ids import require_own_ids
from maintenance.registry.models import Condition, Point, Revision, Station
from maintenance.registry.nominal import Stage, stage_on, stages_from

VOIDABLE = tuple(type_ for type_ in EntryType if type_ not in (EntryType.VOID, EntryType.TRANSFER))
STEPS_OF_A_LIFE = (EntryType.ACCEPTANCE, EntryType.RENEWAL)
OF_THE_REGISTER = (EntryType.REVISION, EntryType.DETAILS, EntryType.RETIREMENT, *STEPS_OF_A_LIFE)
# Named as a job is, since it stands in a higher app.
TAKE_BACK_STEP = "maintenance.lifecycle.following.take_back_step"
ALREADY = phrase("This entry has already been amended or voided.")
VOID_IS_FINAL = phrase("A withdrawal cannot be withdrawn. Make the entry again.")
TRANSFER_IS_FINAL = phrase("A transfer cannot be withdrawn. Transfer the station back instead.")
FIRST_DATA = phrase("A point cannot do without its first data. Correct them instead.")


def role_to_replace(user: User, entry: Entry) -> Role:
    """A mechanic corrects what he typed or performed; anyone else's entry takes a supervisor."""
    if entry.type in OF_THE_REGISTER:
        return Role.ENGINEER
    if entry.type in SWITCHES:
        return Role.SUPERVISOR
    performed = any(person["login"] == user.login for person in entry.body.get("performed_by", ()))
    return Role.MECHANIC if entry.entered_by_id == user.pk or performed else Role.SUPERVISOR


def may_replace(user: User, entry: Entry) -> bool:
    standing = entry.type in VOIDABLE and entry.successor is None
    return standing and may(user, role_to_replace(user, entry), entry.district_id)


def require_may_replace(by: User, entry: Entry, *, key: str, already: bool = False) -> None:
    """Call it under the point's lock."""
    require(by, role_to_replace(by, entry), entry.district_id)
    if already or Entry.objects.filter(replaces=entry.pk).exists():
        raise Conflict({key: ALREADY})


def read_reason(reason: str) -> str:
    problems = Problems()
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON)
    problems.raise_if_any()
    return reason


def void_entry(*, by: User, id: UUID, entry: Entry, reason: str) -> Entry:
    """Raises `Blocked` with the entries that rest on this one."""
    require(by, Role.MECHANIC, entry.district_id)
    if entry.type not in VOIDABLE:
        raise Invalid({"voids": TRANSFER_IS_FINAL if entry.type == EntryType.TRANSFER else VOID_IS_FINAL})
    reason = read_reason(reason)
    with _naming_the_other_place(), transaction.atomic():
        with open_ledgers(by, [entry.point_id]) as ledgers:
            if stored := resent(id, EntryType.VOID, entry.point_id, {"voids": entry.uuid, "reason": reason}):
                return stored
            require_may_replace(by, entry, key="voids")
            if ledgers.points[entry.point_id].withdrawn:
                raise Conflict({"voids": ALREADY})
            if entry.type in SWITCHES:
                _require_last_switching(entry)
            elif entry.type == EntryType.REVISION:
                _require_no_renewals(entry)
                require_revision_unneeded(entry)
            elif entry.type in STEPS_OF_A_LIFE:
                import_string(TAKE_BACK_STEP)(ledgers, entry, reason)
            void = append_void(ledgers, entry, reason, id)
        if entry.type == EntryType.DETAILS:
            _restore_details(by, entry)
        elif entry.type == EntryType.RETIREMENT:
            require_own_ids(Point.objects.filter(pk=entry.point_id), "voids")
        return void


def append_void(ledgers: Ledgers, entry: Entry, reason: object, id_: UUID | None = None) -> Entry:
    """Checks nothing: for an entry that goes with another, or has been checked."""
    id_, body = id_ or uuid4(), {"voids": entry.uuid, "reason": str(reason)}
    if entry.type == EntryType.REVISION:
        Withdrawal.objects.create(uuid=id_, subject=entry.uuid, reason=str(reason), by=ledgers.by)
    void: Entry = ledgers.append(entry.point_id, EntryType.VOID, body, uuid=id_, replaces=entry)
    return void


def _require_last_switching(entry: Entry) -> None:
    """Switchings go off, on, off: without an earlier one, the later ones would make no sense."""
    if later := switchings_after(entry):
        raise Blocked(later[:1] if entry.type == EntryType.SWITCH_OFF else later)


def void_outage(*, by: User, id: UUID, off: Entry, reason: str) -> Entry:
    """Withdraws a switch-off with the switching on that ended it, whatever came later."""
    require(by, Role.SUPERVISOR, off.district_id)
    reason = read_reason(reason)
    with open_ledgers(by, [off.point_id]) as ledgers:
        if stored := resent(id, EntryType.VOID, off.point_id, {"voids": off.uuid, "reason": reason}):
            return stored
        require_may_replace(by, off, key="voids")
        for on in switchings_after(off)[:1]:
            append_void(ledgers, on, reason)
        return append_void(ledgers, off, reason, id)


def _require_no_renewals(entry: Entry) -> None:
    for refit in renewals_of([entry.point_id])[entry.point_id].refits:
        if refit.revision_number == entry.number:
            raise Blocked([Entry.objects.get(point=entry.point_id, number=refit.completion_number)])


def require_revision_unneeded(entry: Entry, *, replacements_stay: bool = False) -> None:
    """Later revisions must make sense without it, and so must replacements in the slots that it added."""
    if entry.number == 1:
        raise Invalid({"voids": FIRST_DATA})
    revisions = list(Revision.objects.filter(point=entry.point_id))
    [own] = [revision for revision in revisions if revision.uuid == entry.uuid]
    before, after = stages_from(revisions), stages_from(row for row in revisions if row is not own)
    standing, today = Entry.objects.filter(point=entry.point_id).standing(), _latest_today(entry)
    for count, stage in enumerate(after, start=1):
        try:
            check_later_stages(after[:count], own.effective_on, today)
            if stage.since is None:
                read_spec(stage.spec.as_json())
        except Invalid:
            later = [row.uuid for row in stage.revisions if row.effective_on or row.pk > own.pk]
            raise Blocked(list(standing.filter(uuid__in=later).order_by("number"))) from None

    def has_slot(stages: list[Stage], event: Entry) -> bool:
        return any(unit.slot == event.body["slot"] for unit in stage_on(stages, event.day).spec.generators)

    replacements = [] if replacements_stay else standing.filter(event_kind="generator").order_by("number")
    if orphans := [event for event in replacements if has_slot(before, event) and not has_slot(after, event)]:
        raise Blocked(orphans)


def _latest_today(entry: Entry) -> date:
    """What a clock set ahead let in is not refused as dated ahead, or it could not be undone step by step."""
    of_the_kind = Entry.objects.filter(point=entry.point_id, type=entry.type, replaced_by=None)
    entered = of_the_kind.aggregate(last=Max("entered_at"))["last"] or entry.entered_at
    return max(entry.district.today(), entry.district.local(entered).date())


def _restore_details(by: User, entry: Entry) -> None:
    """Gives back the earlier value of each field that the entry changed."""
    stated = Entry.objects.filter(point=entry.point_id, type=EntryType.DETAILS).order_by("number")
    earlier = stated.filter(number__lt=entry.number).last()
    if earlier is None:
        raise Invalid({"voids": FIRST_DATA})
    point = Point.objects.get(pk=entry.point_id)
    now = json.loads(canonical(details_of(point)))
    old = {field: earlier.body[field] for field in now if earlier.body.get(field) != entry.body.get(field)}
    if "project" in old:
        raise Invalid({"voids": phrase("This goes with the point's acceptance. Withdraw that instead.")})
    if any(now[field] != entry.body[field] for field in old):
        raise Blocked(list(stated.filter(number__gt=entry.number).standing()))
    station = Station.objects.filter(pk=old.pop("station", point.station_id)).first()
    update_point(by=by, point=point, data=old, station=station, today=_latest_today(entry))


@contextmanager
def _naming_the_other_place() -> Iterator[None]:
    """The unit that would come back to the point has since gone elsewhere, or was written off."""
    try:
        yield
    except UnitTaken as taken:
        if taken.place is None:
            raise Blocked(list(taken.unit.entries.standing().filter(type=Condition.WRITTEN_OFF))) from None
        place = taken.place
        came_by = Q(event_kind="generator") | Q(type__in=(EntryType.REVISION, EntryType.RENEWAL))
        entries = Entry.objects.filter(came_by, point=place.point_id).standing().order_by("number")
        naming = [entry for entry in entries if entry.day == place.since and _puts_in(entry, place.slot)]
        raise Blocked(naming or list(entries[:1])) from None


def _puts_in(entry: Entry, slot: int) -> bool:
    body = entry.body
    return (
        body.get("slot") == slot or "generators" in body.get("changes", ()) or body.get("step") == "installed"
    )
