"""The kinds of the change feed, in the order in which they refer to each other."""

from typing import Any

from django.db.models import BigIntegerField, F, QuerySet, TextField, Value
from django.db.models.functions import Cast, Concat

from maintenance.accounts.models import Crew, District, User
from maintenance.base.feed_kinds import Kind
from maintenance.base.models import Attachment
from maintenance.checks.ledger import FEED_TYPES
from maintenance.checks.models import CardPeriod, Defect, Due, Entry, EntryType, Signature, SwitchOffRequest
from maintenance.lifecycle.models import CrewReport, Renewal, UnitEntry
from maintenance.lifecycle.withdrawals import withdrawals
from maintenance.planning.models import (
    Absence,
    Approval,
    ApprovedItem,
    Comment,
    Countersignature,
    DistrictDay,
    DistrictTimes,
    Plan,
    PlanItem,
    Postponement,
    Trip,
)
from maintenance.registry.models import Point, Revision, Station, Transfer, Unit

CODE = {"district": ["district"]}
DECIDERS = ["entered_by", "withdrawn_by"]


def _joined(first: str, second: str) -> Concat:
    return Concat(Cast(first, TextField()), Value(":"), Cast(second, TextField()), output_field=TextField())


def _entries(type_: str) -> Kind:
    types = [one for one in EntryType if FEED_TYPES.get(one, "entry") == type_]
    return Kind(type_, lambda: Entry.objects.filter(type__in=types), point="point")


def _periods() -> QuerySet[Any]:
    return CardPeriod.objects.standing().annotate(district=Value(None, BigIntegerField()))


KINDS = [
    Kind("district", District.objects.all, "pk", "pk", quotes={"railway": ["railway"]}),
    Kind("period", _periods, "pk", railway="railway", is_shared=True, quotes={"railway": ["railway"]}),
    Kind("crew", Crew.objects.all, "pk", quotes=CODE),
    Kind(
        "person",
        User.objects.all,
        "pk",
        railway="railway",
        quotes={**CODE, "railway": ["railway"]},
    ),
    Kind("station", Station.objects.all, "pk", quotes={**CODE, "crew": ["crew"]}),
    Kind("transfer", Transfer.objects.all),
    Kind("point", Point.objects.all, "pk", point="pk", quotes={**CODE, "station": ["station"]}),
    Kind("revision", Revision.objects.all, district="point__district", point="point"),
    *map(_entries, ["record", "event", "switching", "entry", "void"]),
    Kind("due", Due.objects.all, _joined("point", "card"), point="point"),
    Kind("signature", Signature.objects.all, district="point__district", point="point"),
    Kind("countersignature", Countersignature.objects.all, "record__uuid", point="record__point"),
    Kind("comment", Comment.objects.all, point="record__point"),
    Kind("defect", Defect.objects.all, point="point", quotes={"user": ["responsible"]}),
    Kind(
        "switch_off_request",
        SwitchOffRequest.objects.all,
        point="point",
        quotes={"user": ["asked_by", "declined_by"]},
    ),
    Kind("attachment", Attachment.objects.standing, district="district_id"),
    Kind("trip", Trip.objects.all, quotes={**CODE, "user": ["made_by"]}),
    Kind("unit", lambda: Unit.objects.filter(withdrawn=False), "pk", quotes=CODE),
    Kind("void", lambda: UnitEntry.objects.exclude(replaces=None), district="unit__district"),
    Kind("renewal", Renewal.objects.all, point="point"),
    Kind("report", CrewReport.objects.all, quotes={**CODE, "defect": ["defect"]}),
    Kind("void", withdrawals, railway="railway", is_shared=True, quotes={"user": ["by"]}),
    Kind("plan", Plan.objects.all, "pk", quotes={**CODE, "user": ["made_by"]}),
    Kind(
        "plan_item",
        PlanItem.objects.all,
        "pk",
        point="point",
        quotes={"user": ["assignee", "moved_by", "absence__person"]},
    ),
    Kind("district_day", DistrictDay.objects.all, _joined("district", "day"), quotes=CODE),
    Kind("district_times", DistrictTimes.objects.all, "district", quotes=CODE),
    Kind("approval", Approval.objects.all, quotes={**CODE, "user": DECIDERS}),
    Kind(
        "approved_item",
        lambda: ApprovedItem.objects.filter(point__district=F("approval__district")),
        "pk",
        "approval__district",
        quotes={"user": ["assignee"]},
    ),
    Kind("absence", Absence.objects.all, quotes={**CODE, "user": ["person", "stand_in", *DECIDERS]}),
    Kind(
        "postponement",
        Postponement.objects.all,
        "pk",
        "point__district",
        point="point",
        quotes={"user": DECIDERS},
    ),
]
