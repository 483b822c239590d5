"""Which printout lies in each cabinet, and whether it is out of date.

Only a person's word puts a printout in a cabinet. The result of comparing it is stored, and SQL alone tells
which results no longer hold, so a list of cabinets compares only the points that have changed.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Coalesce, Concat
from django.utils import timezone

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.feed import note_changes
from maintenance.checks.models import Entry, Meaning, Signature
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from passports.comparison import can_be_continued, differences
from passports.models import Cabinet, CabinetState, Printout, Taking
from passports.passport import Passport
from passports.printing import ready_to_print

MOST_WHILE_WAITING = 25
BATCH = 100


def note_taken(printouts: QuerySet[Printout], by: User | None = None) -> None:
    """The person has these files, so these are what they mean when they confirm a point or a station."""
    if by and not may(by, Role.MECHANIC):
        return
    now = timezone.now()
    printouts.update(taken_at=now)
    if by:
        Taking.objects.bulk_create(
            [Taking(printout_id=pk, by=by, at=now) for pk in printouts.values_list("pk", flat=True)],
            batch_size=BATCH,
            update_conflicts=True,
            unique_fields=["printout", "by"],
            update_fields=["at"],
        )


def last_taken(points: QuerySet[Point], by: User | None = None) -> QuerySet[Printout]:
    """For each point in service, the printout fit for its cabinet that this person, or anyone, took last."""
    fit = Printout.objects.filter(point=OuterRef("pk"), until=None)
    at, whose = ("takings__at", Q(takings__by=by)) if by else ("taken_at", Q(taken_at__isnull=False))
    # What was taken before a newer printout went into the cabinet is done with.
    matters = Q(point__cabinet=None) | Q(pk__gte=F("point__cabinet__printout"))
    matters |= Q((f"{at}__gt", F("point__cabinet__placed_at")))
    taken = fit.filter(whose, matters).order_by(f"-{at}", "-pk")
    latest = Subquery(taken.values("pk")[:1])
    return Printout.objects.filter(pk__in=points.filter(retired_on=None).values(last=latest))


@transaction.atomic
def place_printouts(*, by: User, printouts: QuerySet[Printout]) -> int:
    """Records that each is now in its point's cabinet, and tells how many they are."""
    require(by, Role.MECHANIC)
    placed, now = list(printouts.select_related("point")), timezone.now()
    for printout in placed:
        require(by, Role.MECHANIC, printout.point.district_id)
    if not placed:
        raise Invalid({"printout": phrase("You have not printed these passports yet. Print them first.")})
    if any(printout.until for printout in placed):
        # It would stay current for ever, whatever was checked later.
        raise Invalid(
            {"printout": phrase("A passport with an end date is an extract, not a cabinet's copy.")}
        )
    cabinets = Cabinet.objects.filter(point__in=printouts.values("point")).select_related("printout")
    held = {cabinet.point_id: cabinet.printout.chain() for cabinet in cabinets}
    for printout in placed:
        if printout.continues and printout.continues not in held.get(printout.point_id, ()):
            cause = phrase("%(point)s: the sheet continues a passport that is no longer the cabinet's.")
            raise Invalid({"printout": cause.given(point=printout.point.full_name)})
    Cabinet.objects.bulk_create(
        [
            Cabinet(point=printout.point, printout=printout, placed_by=by, placed_at=now)
            for printout in placed
            # The sheets that were added to it are still there.
            if printout not in held.get(printout.point_id, [])[:-1]
        ],
        batch_size=BATCH,
        update_conflicts=True,
        unique_fields=["point"],
        update_fields=["printout", "placed_by", "placed_at", "checked_entry"],
    )
    note_changes(("cabinet", printout.point_id, printout.point.district_id) for printout in placed)
    return len(placed)


def with_cabinet_state(points: QuerySet[Point]) -> QuerySet[Any]:
    last_entry = Entry.objects.filter(point=OuterRef("pk")).order_by("-number").values("number")[:1]
    line = Value("\n")
    railway = ("district__railway__heading", line, "district__railway__name")
    names = Concat(*railway, line, "district__name", line, "station__name", output_field=TextField())
    is_behind = Q(cabinet__checked_entry__lt=F("last_entry")) | ~Q(cabinet__checked_names=F("names"))
    # Only where someone has declined can a signature make the paper untrue.
    signatures = Signature.objects.filter(point=OuterRef("pk"))
    last_signature = Coalesce(Subquery(signatures.order_by("-number").values("number")[:1]), 0)
    is_disputed = Exists(signatures.filter(meaning=Meaning.DECLINED))
    is_behind |= Q(is_disputed, cabinet__checked_signature__lt=F("last_signature"))
    for zone, today in _todays().items():
        is_behind |= Q(district__timezone=zone, cabinet__check_again_on__lte=today)
    state = Case(
        When(cabinet=None, then=Value(CabinetState.UNCONFIRMED.value)),
        When(is_behind, then=Value(CabinetState.CHECKING.value)),
        When(cabinet__is_current=True, then=Value(CabinetState.CURRENT.value)),
        default=Value(CabinetState.OUTDATED.value),
    )
    marks = {"last_entry": Subquery(last_entry), "last_signature": last_signature, "names": names}
    return points.alias(**marks).annotate(cabinet_state=state)


def to_continue(points: QuerySet[Point]) -> QuerySet[Point]:
    """Those whose cabinets a continuation sheet would bring up to date, as last compared."""
    in_service = with_cabinet_state(points.filter(retired_on=None))
    return in_service.filter(cabinet_state=CabinetState.OUTDATED, cabinet__can_be_continued=True)


def _todays() -> dict[str, date]:
    """By time zone, and only while some cabinet waits for a day that has come somewhere."""
    soon = Cabinet.objects.filter(check_again_on__lte=timezone.now().date() + timedelta(days=1))
    zones = soon.values_list("point__district__timezone", flat=True).distinct()
    return {zone: District(timezone=zone).today() for zone in zones}


def catch_up(points: QuerySet[Point], most: int | None = MOST_WHILE_WAITING) -> int:
    """Compares the cabinets whose points have changed: by default, as many as a request can wait for."""
    behind = with_cabinet_state(points.filter(retired_on=None)).filter(cabinet_state=CabinetState.CHECKING)
    ids = list(behind.order_by("pk").values_list("pk", flat=True)[:most])
    for start in range(0, len(ids), BATCH):
        _compare(ids[start : start + BATCH])
    return len(ids)


def _compare(ids: Sequence[int]) -> None:
    # The marks are read before what they vouch for, so a change made meanwhile is noticed next time.
    marked = with_cabinet_state(Point.objects.filter(pk__in=ids)).annotate(
        entry=F("last_entry"), signature=F("last_signature"), of=F("names")
    )
    for point in ready_to_print(marked).select_related("cabinet__printout"):
        marks: Any = point
        printout = point.cabinet.printout
        printout.point, now = point, Passport(point, printout.span)
        ahead = [day for row in point.revisions.all() if (day := row.effective_on) and day > now.day]
        changes = differences(printout, now)
        Cabinet.objects.filter(point=point, printout=printout).update(
            is_current=not changes and now.fingerprint == printout.fingerprint,
            can_be_continued=can_be_continued(changes),
            checked_signature=marks.signature,
            checked_entry=marks.entry,
            checked_names=marks.of,
            check_again_on=min(ahead, default=None),
        )


def state_now(point: Point) -> CabinetState:
    points = Point.objects.filter(pk=point.pk)
    catch_up(points)
    return CabinetState(with_cabinet_state(points).values_list("cabinet_state", flat=True).get())
