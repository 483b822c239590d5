"""The rows that a report counts, chosen by the same conditions as the figures and their lists."""

from dataclasses import dataclass
from typing import Any, Self

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from maintenance.accounts.models import User
from maintenance.checks.models import Defect, Record
from maintenance.norms.problems import Invalid
from maintenance.norms.words import show
from maintenance.planning import figures
from maintenance.planning.approved import approved_items, in_approved_month, work_of
from maintenance.planning.models import Arrear, Downtime, Mark, Term, Trip, TripState
from maintenance.planning.progress import Work, items_of, progress_of
from maintenance.planning.recount import catch_up
from maintenance.registry.models import Point
from passports.report.scope import Scope

MOST_ROWS = 100_000
# Of `catch_up`, which takes a hundred points at a time.
MOST_ROUNDS = 5
CHECK_FIELDS = ("day", "place", "card", "outcome", "copied")
BY_PLACE = ("district__sort_key", "point__station__sort_key", "point__sort_key")


@dataclass(frozen=True)
class Sources:
    work: list[Work]
    checks: list[Record]
    terms: list[Term]
    overdue: list[Arrear]
    failures: list[Defect]
    mended: list[Defect]
    downtimes: list[Downtime]
    trips: list[Trip]

    @classmethod
    def read(cls, user: User, scope: Scope) -> Self:
        defects, days = figures.real_defects(user).select_related("record__snapshot"), scope.days
        checks = Record.objects.visible_to(user).standing().only("point", "district", *CHECK_FIELDS)
        overdue = Arrear.objects.visible_to(user).filter(figures.overdue_on(user, scope.until))
        # By name: the rows, and what orders them before their place does.
        wanted: dict[str, tuple[QuerySet[Any], str]] = {
            "work": (items_of(user).filter(~in_approved_month(), planned_on__range=days), "planned_on"),
            "checks": (checks.filter(day__range=days), "day"),
            "terms": (figures.decided_terms(user).filter(decided_on__range=days), "due_on"),
            "overdue": (overdue, "due_on"),
            "failures": (defects.filter(opened_on__range=days), "opened_on"),
            "mended": (defects.filter(figures.MENDED, closed_on__range=days), "closed_on"),
            "downtimes": (Downtime.objects.visible_to(user).filter(figures.off_between(*days)), "off_at"),
        }
        chosen = {name: rows.filter(scope.of_points) for name, (rows, _first) in wanted.items()}
        approved = approved_items(user).filter(
            planned_on__range=days, approval__withdrawn_at=None, point__in=_points(scope)
        )
        if sum(rows.count() for rows in [*chosen.values(), approved]) > MOST_ROWS:
            cause = _("The report would have over %(most)s rows. Choose a shorter period or a smaller place.")
            raise Invalid({"since": cause % {"most": show(MOST_ROWS)}})
        found: dict[str, list[Any]] = {}
        for name, rows in chosen.items():
            # The ids of a cache change when it is counted anew, so they only break the last ties.
            by_card = ["card"] if hasattr(rows.model, "card") else []
            in_order = rows.order_by(wanted[name][1], *BY_PLACE, *by_card, "pk")
            found[name] = list(in_order.prefetch_related("district", "point__station__crew"))
        found["work"] = sorted(
            [*progress_of(found["work"]), *work_of(approved.order_by("pk"))], key=_plan_order
        )
        return cls(**found, trips=_trips(user, scope))


def _plan_order(work: Work) -> tuple[object, ...]:
    item, point = work.item, work.item.point
    return item.planned_on, item.district.sort_key, point.station.sort_key, point.sort_key, item.card


def _trips(user: User, scope: Scope) -> list[Trip]:
    """Each with the number of its points under each mark. A crew counts only its own points."""
    trips = Trip.objects.visible_to(user).with_progress()
    trips = trips.filter(district__in=scope.districts, state=TripState.RIDDEN, day__range=scope.days)
    own = Q(rows__point__station__crew=scope.crew) if scope.crew else Q()
    marks = {mark: Count("rows", filter=own & Q(rows__mark=mark)) for mark in Mark.values}
    trips = trips.over_stations_of(scope.crew) if scope.crew else trips
    return list(trips.annotate(**marks).select_related("district", "made_by").order_by("day", "pk"))


def _points(scope: Scope) -> QuerySet[Point]:
    points = Point.objects.filter(district__in=scope.districts)
    return points.filter(station__crew=scope.crew) if scope.crew else points


def points_behind(scope: Scope) -> int:
    """Recounts what a request can wait for, and tells how many points are still not counted to the end."""
    for _round in range(MOST_ROUNDS):
        if not (behind := catch_up(_points(scope))):
            break
    return behind
