"""For each type of the change feed: its objects as they are now, in the form that their routes give."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import F, QuerySet

from maintenance.accounts.models import User
from maintenance.checks.due import due_id
from maintenance.checks.models import EntryType, Signature
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.withdrawals import withdrawals_of
from maintenance.planning.approved import approved_work
from maintenance.planning.feed_dependents import day_id
from maintenance.planning.models import ApprovedItem, Comment, Countersignature
from maintenance.registry.models import Point, Revision, Station
from maintenance.registry.unit_lists import units_of
from passports.models import IssuedReport
from sautops.api.accounts.crews import CREWS, CrewData
from sautops.api.accounts.districts import DistrictData
from sautops.api.accounts.people import PersonData
from sautops.api.base import Json
from sautops.api.checks.attachments import ATTACHMENTS, AttachmentData
from sautops.api.checks.defects import DefectData
from sautops.api.checks.due import DueData
from sautops.api.checks.events import EventData
from sautops.api.checks.periods import PeriodData
from sautops.api.checks.records import RecordData
from sautops.api.checks.switch_off_requests import SwitchOffRequestData
from sautops.api.checks.switching import SwitchData
from sautops.api.lifecycle.renewals import RenewalData
from sautops.api.lifecycle.reports import CrewReportData
from sautops.api.lifecycle.units import UnitHistory
from sautops.api.lifecycle.withdrawal import ENTRIES, LedgerEntry, WithdrawalData
from sautops.api.passports.passport import PlacedPrintout
from sautops.api.passports.reports import WholeIssueData
from sautops.api.planning.plan_decisions import (
    TIMES,
    AbsenceData,
    ApprovalData,
    ApprovedWork,
    PostponementData,
    TimesData,
)
from sautops.api.planning.plans import DAYS, ITEMS, PLANS, DistrictDayData, PlanData, PlanItemData
from sautops.api.planning.review import CommentData, CountersignatureData
from sautops.api.planning.signatures import SignatureData
from sautops.api.planning.trips import WholeTrip
from sautops.api.registry.point_serializers import PointData, RevisionData
from sautops.api.registry.stations import StationData
from sautops.api.registry.transfers import TransferData
from sautops.web.accounts.structure import DISTRICTS
from sautops.web.checks.defects import DEFECTS
from sautops.web.checks.due import DUE
from sautops.web.checks.events import EVENT_LIST
from sautops.web.checks.periods import PERIODS
from sautops.web.checks.records import RECORDS
from sautops.web.checks.switch_off_requests import requests_of
from sautops.web.lifecycle.renewal_list import RENEWALS
from sautops.web.lifecycle.reports import reports_of
from sautops.web.planning.arranging.absences import ABSENCES
from sautops.web.planning.arranging.approvals import APPROVALS
from sautops.web.planning.arranging.postponements import POSTPONEMENTS
from sautops.web.planning.trips import trips_of
from sautops.web.registry.transfers import TRANSFERS

# Gives the objects of these ids that the person sees, by id, in a fixed number of queries.
Loader = Callable[[User, Sequence[str]], dict[str, Json]]


def each(rows: Callable[[User], QuerySet[Any]], id_field: str, as_json: Callable[[Any], Any]) -> Loader:
    def load(user: User, ids: Sequence[str]) -> dict[str, Json]:
        found = rows(user).filter(**{f"{id_field}__in": ids}).annotate(feed_id=F(id_field))
        return {str(row.feed_id): as_json(row) for row in found}

    return load


def together(
    rows: Callable[[User], QuerySet[Any]], id_field: str, as_json: Callable[[Any], list[Json]]
) -> Loader:
    def load(user: User, ids: Sequence[str]) -> dict[str, Json]:
        return {str(data["id"]): data for data in as_json(rows(user).filter(**{f"{id_field}__in": ids}))}

    return load


def _days(user: User, ids: Sequence[str]) -> dict[str, Json]:
    districts, days = zip(*(id_.split(":") for id_ in ids), strict=True)
    found = DAYS.rows(user).filter(district__in=set(districts), day__in=set(days))
    serializer = DistrictDayData()
    return {day_id(own.district_id, own.day): serializer.to_representation(own) for own in found}


def _dues(user: User, ids: Sequence[str]) -> dict[str, Json]:
    found = DUE.rows(user).filter(point__in={id_.partition(":")[0] for id_ in ids})
    serializer, wanted = DueData(), set(ids)
    by_id = {due_id(due.point_id, due.card): due for due in found}
    return {id_: serializer.to_representation(due) for id_, due in by_id.items() if id_ in wanted}


def _voids(user: User, ids: Sequence[str]) -> dict[str, Json]:
    sources = [
        ENTRIES.rows(user).filter(type=EntryType.VOID),
        UnitEntry.objects.visible_to(user),
        withdrawals_of(user).select_related("by"),
    ]
    as_json = WithdrawalData().to_representation
    return {str(void.uuid): as_json(void) for rows in sources for void in rows.filter(uuid__in=ids)}


def _times(user: User, ids: Sequence[str]) -> dict[str, Json]:
    found = each(TIMES.rows, "pk", TimesData().to_representation)(user, ids)
    return {id_: times for id_, times in found.items() if not times["are_defaults"]}


def _approved(user: User) -> QuerySet[ApprovedItem]:
    return approved_work(user).select_related("approval", "assignee")


def _cabinets(user: User) -> QuerySet[Point]:
    placed = Point.objects.visible_to(user).exclude(cabinet=None)
    return placed.select_related("cabinet__printout", "cabinet__placed_by")


def _issued_reports(user: User) -> QuerySet[IssuedReport]:
    return IssuedReport.objects.visible_to(user).defer("pdf_base64").select_related("district", "railway")


def _stations(user: User) -> QuerySet[Station]:
    return Station.objects.visible_to(user).select_related("district", "crew")


def _points(user: User) -> QuerySet[Point]:
    return Point.objects.visible_to(user).select_related("station", "district").prefetch_related("revisions")


def _revisions(user: User) -> QuerySet[Revision]:
    return Revision.objects.filter(point__in=Point.objects.visible_to(user))


def _of_records(model: type[Countersignature | Comment | Signature]) -> Callable[[User], QuerySet[Any]]:
    return lambda user: model.objects.visible_to(user).select_related("record")


LOADERS: dict[str, Loader] = {
    "district": each(DISTRICTS.rows, "pk", DistrictData().to_representation),
    "period": each(PERIODS.rows, "pk", PeriodData().to_representation),
    "crew": each(CREWS.rows, "pk", CrewData().to_representation),
    "person": together(User.objects.visible_to, "pk", PersonData().represent_all),
    "station": each(_stations, "pk", StationData().to_representation),
    "transfer": each(TRANSFERS.rows, "uuid", TransferData().to_representation),
    "point": each(_points, "pk", PointData().to_representation),
    "revision": each(_revisions, "uuid", RevisionData().to_representation),
    "record": each(RECORDS.rows, "uuid", RecordData().to_representation),
    "switching": each(ENTRIES.rows, "uuid", SwitchData().to_representation),
    "entry": each(ENTRIES.rows, "uuid", LedgerEntry().to_representation),
    "void": _voids,
    "due": _dues,
    "countersignature": each(
        _of_records(Countersignature), "record__uuid", CountersignatureData().to_representation
    ),
    "signature": each(_of_records(Signature), "uuid", SignatureData().to_representation),
    "comment": each(_of_records(Comment), "uuid", CommentData().to_representation),
    "event": each(EVENT_LIST.rows, "uuid", EventData().to_representation),
    "defect": each(DEFECTS.rows, "uuid", DefectData().to_representation),
    "attachment": each(ATTACHMENTS.rows, "uuid", AttachmentData().to_representation),
    "trip": together(trips_of, "uuid", WholeTrip().represent_all),
    "plan": each(PLANS.rows, "pk", PlanData().to_representation),
    "plan_item": together(ITEMS.rows, "pk", PlanItemData().represent_all),
    "district_day": _days,
    "district_times": _times,
    "approval": each(APPROVALS.rows, "uuid", ApprovalData().to_representation),
    "approved_item": each(_approved, "pk", ApprovedWork().to_representation),
    "absence": each(ABSENCES.rows, "uuid", AbsenceData().to_representation),
    "postponement": each(POSTPONEMENTS.rows, "pk", PostponementData().to_representation),
    "switch_off_request": each(requests_of, "uuid", SwitchOffRequestData().to_representation),
    "unit": together(units_of, "pk", UnitHistory().represent_all),
    "renewal": each(RENEWALS.rows, "uuid", RenewalData().to_representation),
    "report": each(reports_of, "uuid", CrewReportData().to_representation),
    "cabinet": each(_cabinets, "pk", PlacedPrintout().to_representation),
    "issued_report": each(_issued_reports, "uuid", WholeIssueData().to_representation),
}
