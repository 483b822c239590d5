"""What crews' reports say together: of a point, or of a locomotive."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.db.models import Count, Min, QuerySet
from django.utils import timezone

from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.models.reports import ReportCause

RECENT = timedelta(days=90)
YEAR = timedelta(days=365)
SEVERAL = 2


def _tied(reports: QuerySet[CrewReport], span: timedelta) -> QuerySet[CrewReport]:
    return reports.filter(day__gte=timezone.localdate() - span).exclude(point=None)


def suspect_points(reports: QuerySet[CrewReport]) -> QuerySet[Any]:
    """Reported by several locomotives. A report that was traced to the locomotive does not count."""
    rows = _tied(reports, RECENT).exclude(cause=ReportCause.ONBOARD).values("point")
    named = rows.annotate(station=Min("point__station__name"), name=Min("point__name"))
    return (
        named.annotate(locomotives=Count("locomotive_key", distinct=True))
        .filter(locomotives__gte=SEVERAL)
        .order_by("-locomotives", "point")
    )


def suspect_locomotives(reports: QuerySet[CrewReport]) -> QuerySet[Any]:
    """Reported at several points. A report that was traced to the point or its data does not count."""
    rows = (
        _tied(reports, RECENT)
        .exclude(cause__in=(ReportCause.TRACKSIDE, ReportCause.DATABASE))
        .values("locomotive_key")
    )
    return (
        rows.annotate(name=Min("locomotive"), points=Count("point", distinct=True))
        .filter(points__gte=SEVERAL)
        .order_by("-points", "locomotive_key")
    )


def worst_of_their_stations(reports: QuerySet[CrewReport]) -> list[int]:
    """Points with several reports in a year, and more than any neighbour at the station."""
    rows = _tied(reports, YEAR).exclude(cause=ReportCause.ONBOARD).values_list("point__station", "point")
    by_station = defaultdict(list)
    for station, point, count in rows.annotate(count=Count("pk")).order_by("-count"):
        by_station[station].append((point, count))
    return [
        point
        for (point, most), *others in by_station.values()
        if most >= SEVERAL and all(count < most for _point, count in others)
    ]
