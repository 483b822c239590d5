"""Crews' reports: entering one, and its investigation."""

import re
from collections.abc import Mapping
from datetime import date, time
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Blocked, Conflict
from maintenance.base.feed import note_each
from maintenance.base.keys import search_key
from maintenance.checks.defect_handling import open_defect
from maintenance.checks.evaluate import check_time
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.locks import lock_points
from maintenance.checks.models import DefectState
from maintenance.checks.voiding import ALREADY
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.models.reports import ReportCause, Severity
from maintenance.lifecycle.places import points_meant
from maintenance.norms import ordinates, text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

FINDINGS = ("point", "cause", "conclusion")
TOLD = ("day", "time", "train", "locomotive", "signal", "km", "description", "severity")
OTHER_DISTRICT = phrase("This point belongs to another district.")


def locomotive_key(name: str) -> str:
    """ВЛ10-0412 and вл 10 № 412 are one locomotive."""
    return " ".join(
        part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d]+", search_key(name.replace("№", " ")))
    )


def enter_report(
    *,
    by: User,
    id: UUID,
    district: District,
    day: date,
    train: str,
    locomotive: str,
    description: str,
    severity: str,
    time: time | None = None,
    signal: str = "",
    km: object = None,
    point: Point | None = None,
) -> tuple[CrewReport, bool]:
    """Also tells whether the report is new, or was sent before."""
    require(by, Role.MECHANIC, district.pk)
    problems = Problems()
    told = {"day": day, "time": time, "train": train, "locomotive": locomotive, "signal": signal, "km": km}
    stated = _read(district, told | {"description": description, "severity": severity}, problems)
    if point and point.district_id != district.pk:
        problems["point"] = OTHER_DISTRICT
    problems.raise_if_any()
    stated["district"] = district
    rest = {"point": point, "entered_by": by, "locomotive_key": locomotive_key(locomotive)}
    with transaction.atomic():
        _hold_in_district(point, district.pk)
        report, is_new = CrewReport.with_withdrawn.get_or_create(uuid=id, defaults=stated | rest)
        if any(getattr(report, field) != value for field, value in stated.items()):
            raise Conflict({"id": ID_TAKEN})
        if is_new:
            _note(by, "created", report)
    return report, is_new


def _note(by: User, action: str, report: CrewReport, changes: Mapping[str, object] | None = None) -> None:
    audit_line(by, action, report, report.district_id, changes).save()
    note_each("report", report)


def _hold_in_district(point: Point | None, district_id: int) -> None:
    """Its station may have been transferred since it was read, and the report would be left behind."""
    if point:
        lock_points([point.pk])
        if not Point.objects.filter(pk=point.pk, district=district_id).exists():
            raise Invalid({"point": OTHER_DISTRICT})


def _read(district: District, told: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The clean values of `TOLD`."""
    stated = {"time": told["time"]}
    with problems.at("day"):
        stated["day"] = typed.read_past_date(told["day"], district.today())
        check_time(district, stated["day"], told["time"], "time", problems)
    limits = {
        "train": text_limits.TRAIN,
        "locomotive": text_limits.LOCOMOTIVE,
        "description": text_limits.REPORT,
    }
    for field, longest in limits.items():
        with problems.at(field):
            stated[field] = typed.read_text(told[field], longest, lines=field == "description")
    with problems.at("signal"):
        stated["signal"] = typed.read_text(told["signal"], text_limits.NAME, required=False)
        if not stated["signal"] and typed.is_blank(told["km"]):
            problems["signal"] = phrase("Give the signal or the kilometre.")
    with problems.at("km"):
        stated["km"] = ordinates.read_ordinate(told["km"])
    with problems.at("severity"):
        stated["severity"] = typed.read_choice(told["severity"], Severity.values)
    return stated


def role_to_correct(user: User, report: CrewReport) -> Role:
    return Role.MECHANIC if report.entered_by_id == user.pk else Role.SUPERVISOR


def _locked(report: CrewReport) -> CrewReport:
    locked = CrewReport.with_withdrawn.select_for_update().get(pk=report.pk)
    if not CrewReport.objects.filter(pk=report.pk).exists():
        raise Conflict({"voids": ALREADY})
    return locked


@transaction.atomic
def correct_report(*, by: User, report: CrewReport, reason: str, **changed: object) -> CrewReport:
    """`changed` holds any of `TOLD`. The trail keeps what the report said before."""
    require(by, role_to_correct(by, report), report.district_id)
    report, problems = _locked(report), Problems()
    before = snapshot(report, TOLD)
    stated = _read(report.district, before | changed, problems)
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON)
    problems.raise_if_any()
    if changes := differences(before, stated):
        vars(report).update(stated, locomotive_key=locomotive_key(stated["locomotive"]))
        report.save()
        _note(by, "changed", report, changes | {"reason": [None, reason]})
    return report


def withdraw_report(*, by: User, report: CrewReport, reason: str) -> None:
    """For `withdrawing.withdraw`, which stores the mark. A defect that was mended was real, and stays."""
    require(by, role_to_correct(by, report), report.district_id)
    report = _locked(report)
    if report.defect and report.defect.state == DefectState.OPEN:
        raise Blocked([report.defect])
    _note(by, "withdrawn", report, {"reason": [None, reason]})


def investigate(
    *,
    by: User,
    report: CrewReport,
    point: Point | None,
    cause: str = "",
    conclusion: str = "",
    opens_defect: bool = False,
) -> CrewReport:
    """Ties the report to a point. A cause ends the investigation; a blank one keeps it open."""
    require(by, Role.SUPERVISOR, report.district_id)
    problems = Problems()
    with problems.at("cause"):
        typed.read_choice(cause, ["", *ReportCause.values])
    with problems.at("conclusion"):
        conclusion = typed.read_text(conclusion, text_limits.NOTE, required=False, lines=True)
    if point and point.district_id != report.district_id:
        problems["point"] = OTHER_DISTRICT
    elif point is None and (opens_defect or cause == ReportCause.TRACKSIDE):
        problems["point"] = phrase("Choose the point that is at fault.")
    problems.raise_if_any()
    with transaction.atomic():
        _hold_in_district(point, report.district_id)
        report = _locked(report)
        report.defect = report.standing_defect
        if report.defect and report.point != point:
            raise Invalid({"point": phrase("A defect is already opened on the point that was chosen.")})
        before = snapshot(report, FINDINGS)
        report.point, report.cause, report.conclusion = point, cause, conclusion
        if point and opens_defect and not report.defect:
            description = f"{report}: {report.description}"
            report.defect, _is_new = open_defect(
                by=by, id=uuid4(), point=point, opened_on=report.day, description=description
            )
        report.save()
        if changes := differences(before, snapshot(report, FINDINGS)):
            audit_line(by, "changed", report, report.district_id, changes).save()
        # A new defect alone is no change to its findings.
        note_each("report", report)
    return report


def likely_points(report: CrewReport) -> list[Point]:
    """By the place as it was told, the likeliest first. Where that names none, the story may."""
    points = report.district.points.filter(retired_on=None, project=False).select_related("station")
    in_service, km = list(points.order_by("pk")), ordinates.kilometres(report.km)
    return points_meant(report.signal, km, in_service) or points_meant(
        f"{report.signal} {report.description[: text_limits.NAME]}", km, in_service, is_a_story=True
    )
