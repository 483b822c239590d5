"""The list of points."""

from typing import Any

import django_filters
from django.db.models import Prefetch, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import Crew, Role, User
from maintenance.accounts.rights import may
from maintenance.checks.due import STATUSES, Calendar
from maintenance.checks.models import Due, Outcome
from maintenance.exchange.register_file import register_tables
from maintenance.norms.spec import KINDS, SYSTEMS
from maintenance.registry.details import DIRECTIONS, parity_of
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from sautops.listing import (
    Column,
    DistrictFilter,
    Filters,
    Listing,
    RelatedFilter,
    SearchFilter,
    has_districts,
    through,
)
from sautops.ui.links import Link, link_to
from sautops.web.registry.choices import stations_of

RETIRED = pgettext_lazy("point", "Retired")
SERVICE = {
    "working": (
        pgettext_lazy("point", "In service"),
        Q(retired_on=None, switched_off_at=None, project=False),
    ),
    "project": (_("Project"), Q(retired_on=None, project=True)),
    "switched_off": (STATUSES["switched_off"], Q(retired_on=None, switched_off_at__isnull=False)),
    "retired": (RETIRED, Q(retired_on__isnull=False)),
}
WORST_FIRST = ("overdue", "due_soon", "unknown")


def crews_of(user: User) -> QuerySet[Crew]:
    return Crew.objects.visible_to(user).order_by("sort_key")


class PointFilters(Filters):
    search = SearchFilter("search_key", "station__search_key")
    district = DistrictFilter()
    station = RelatedFilter("station", stations_of, label=_("Station"))
    crew = RelatedFilter("station__crew", crews_of, label=_("Crew"))
    system = django_filters.ChoiceFilter(label=_("System"), choices=list(SYSTEMS.items()))
    kind = django_filters.ChoiceFilter(label=_("Purpose of the point"), choices=list(KINDS.items()))
    service = django_filters.ChoiceFilter(
        label=_("Service"),
        choices=[(key, label) for key, (label, _q) in SERVICE.items()],
        method="in_service",
    )

    def in_service(self, points: QuerySet[Point], name: str, value: str) -> QuerySet[Point]:
        return points.filter(SERVICE[value][1])


def points_of(user: User) -> QuerySet[Point]:
    # Most cards are on time, and need not be read to say so.
    pressing = Due.objects.filter(Calendar(user).pressing())
    return (
        Point.objects.visible_to(user)
        .select_related("station", "district")
        .prefetch_related(Prefetch("dues", pressing, to_attr="pressing_dues"), "revisions")
    )


def state_of(point: Any) -> tuple[str, object]:
    """The tone and the word for the worst of the cards of one of `points_of`."""
    if point.retired_on:
        return "unknown", RETIRED
    if point.project:
        return "info", _("Project")
    if point.switched_off_at:
        return "switched_off", STATUSES["switched_off"]
    dues, today = point.pressing_dues, point.district.today()
    if any(due.failed for due in dues):
        return "failed", Outcome.FAIL.label
    statuses = {due.status_on(today) for due in dues}
    worst = next((status for status in WORST_FIRST if status in statuses), "ok")
    return worst, STATUSES[worst]


def generator_models(point: Point) -> list[str]:
    return [generator.model for generator in spec_on(point, point.district.today()).generators]


def direction_of(point: Point) -> object:
    return DIRECTIONS.get(parity_of(point.direction) or "", point.direction)


def actions_for(user: User) -> list[Link]:
    adding = link_to(_("Add a point"), "point-new", icon="plus", primary=True)
    return [link_to(_("Import a file"), "import-new", icon="up"), adding] if may(user, Role.ENGINEER) else []


BY_STATION = ["station__sort_key", "station_id", "sort_key"]

POINTS = Listing(
    name="points",
    title=_("Points"),
    rows=points_of,
    filters=PointFilters,
    columns=[
        Column("name", _("Point"), link=lambda point: reverse("point", args=[point.pk]), sort=["sort_key"]),
        Column("station", _("Station"), sort=BY_STATION),
        Column("district", _("District"), sort=["district__sort_key", *BY_STATION], shown=has_districts),
        Column("state", _("State"), lambda point: state_of(point)[1], badge=lambda point: state_of(point)[0]),
        Column("system", _("System"), "system_label", sort=["system", *BY_STATION]),
        Column("kind", _("Purpose of the point"), "kind_label", sort=["kind", *BY_STATION]),
        Column("generators", _("Generators"), generator_models),
        Column("km", _("Kilometre"), "ordinate", sort=["km_order", *BY_STATION], numeric=True),
    ],
    sort="station",
    empty=_("No points yet. An engineer adds a station, and then its points."),
    actions=actions_for,
    tables=register_tables,
    at_stations=through("station"),
)
