"""A pack is all that the field app needs of one point. Its version tells whether a copy is current."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Max, Model, Prefetch, Q, QuerySet
from django.utils import timezone
from django.utils.translation import get_language

from maintenance.accounts.models import User
from maintenance.checks.blank import blank_sheet, days_of_sheet, last_passes
from maintenance.checks.models import Defect, DefectState, Due, Entry, Record, RequestState, SwitchOffRequest
from maintenance.norms.cards import WORK_ORDER
from maintenance.norms.schedule import CARDS_DUE_AFTER
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import sheets_of, spec_for, spec_on, standing_on
from passports.diagram import loop_diagram
from sautops.api.base import Json
from sautops.web.checks.field import app_version

DECLINED_LATELY = timedelta(7)
KEPT_ON_A_PHONE = timedelta(31)


def points_to_version(points: QuerySet[Point]) -> QuerySet[Point]:
    open_defects = (
        Defect.objects.filter(state=DefectState.OPEN)
        .annotate(rechecked_on=Max("rechecks__record__day"))
        .select_related("record__snapshot")
        .order_by("pk")
    )
    declined = Q(state=RequestState.DECLINED, declined_at__gte=timezone.now() - DECLINED_LATELY)
    requests = SwitchOffRequest.objects.filter(Q(state=RequestState.WAITING) | declined).order_by("pk")
    return points.select_related("station", "district").prefetch_related(
        # Given no query, Django would build one for each point.
        Prefetch("revisions", Revision.objects.all()),
        Prefetch("dues", Due.objects.order_by("card")),
        Prefetch("defects", open_defects),
        Prefetch("switch_off_requests", requests),
    )


def points_to_pack(user: User) -> QuerySet[Point]:
    return points_to_version(Point.objects.visible_to(user))


def version_of(point: Point) -> str:
    """Changes whenever the pack would. Any entry in the ledger changes the point's own row."""

    def values(row: Model) -> list[object]:
        # A due row is written anew with each change nearby, so its id says nothing.
        return [getattr(row, field.attname) for field in row._meta.concrete_fields if not field.primary_key]

    today = point.district.today()
    rows = (point, point.station, *point.dues.all(), *point.defects.all(), *point.switch_off_requests.all())
    in_force = sorted(
        revision.pk for revision in point.revisions.all() if (revision.effective_on or today) <= today
    )
    facts = (list(map(values, rows)), in_force, point.district.timezone, get_language(), app_version())
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def packs_of(points: Sequence[Point]) -> list[Json]:
    last = last_passes(points)
    replaced = defaultdict(list)
    for point_id, uuid in Entry.objects.filter(
        point__in=points, replaces__isnull=False, entered_at__gte=timezone.now() - KEPT_ON_A_PHONE
    ).values_list("point", "replaces__uuid"):
        replaced[point_id].append(uuid)
    return [pack_of(point, last) | {"replaced": replaced[point.pk]} for point in points]


def pack_of(point: Point, last: dict[tuple[int, int | None], Record]) -> Json:
    today, requests = point.district.today(), list(point.switch_off_requests.all())
    spec, days, dues = (
        spec_on(point, today),
        days_of_sheet(point, today),
        {d.card: d for d in point.dues.all()},
    )
    return {
        "id": point.pk,
        "uuid": point.uuid,
        "version": version_of(point),
        "name": point.name,
        "full_name": point.full_name,
        "subtitle": f"{point.station.name} · {point.system_label} · {point.kind_label}",
        "sort_key": f"{point.station.sort_key} {point.sort_key}",
        "km": point.km_order,
        "station": {"id": point.station_id, "name": point.station.name},
        "timezone": point.district.timezone,
        "commissioned_on": None if point.project else point.commissioned_on,
        "retired_on": point.retired_on,
        "switched_off": point.switched_off_at is not None,
        "asked_off": any(request.state == RequestState.WAITING for request in requests),
        "declined": requests[-1].answer if requests else "",
        "generators": standing_on(point, today).as_json()["generators"],
        "diagram": loop_diagram(spec, point.name),
        "defects": [defect.summary for defect in point.defects.all()],
        "open_defects": [open_defect(defect) for defect in point.defects.all()],
        "due_after": CARDS_DUE_AFTER,
        "work_order": WORK_ORDER,
        "cards": {
            card: {
                "sheet": blank_sheet(spec_for(point, card, today), card, last.get((point.pk, card))) | days,
                **standing(dues.get(card)),
            }
            for card in sheets_of(point, spec)
        },
    }


def standing(due: Due | None) -> Json:
    if due is None:
        return {"due": None, "passed_on": None}
    dates = {"due_on": due.due_on, "soon_from": due.soon_from, "unknown": due.reason == "unknown"}
    return {"due": dates | {"failed": due.failed, "why": due.why}, "passed_on": due.last_passed_on}


def open_defect(defect: Defect) -> Json:
    """`defect` comes from `points_to_version`."""
    record, rechecked_on = defect.record, getattr(defect, "rechecked_on", None)
    return {
        "id": defect.uuid,
        "summary": defect.summary,
        "card": record and record.card,
        "failed_on": record and (rechecked_on or record.day),
        "responsible": defect.responsible_id,
        "deadline": defect.deadline,
    }
