"""The list of points."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import django_filters
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import Crew, Role, User
from maintenance.accounts.rights import may
from maintenance.checks.due import STATUSES, WORST_FIRST, Calendar
from maintenance.checks.models import Due, Outcome
from maintenance.checks.outages import outages
from maintenance.exchange.register_file import register_tables
from maintenance.norms.spec import KINDS, SYSTEMS
from maintenance.registry.details import DIRECTIONS, parity_of
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from sautops.listing import (
    EXTERNAL_ID,
    Column,
    DistrictFilter,
    ExternalIdFilter,
    Filters,
    Listing,
    RelatedFilter,
    SearchFilter,
    export,
    has_districts,
    list_page,
    through,
)
from sautops.listing.exports import export_link
from sautops.ui.current_user import user_of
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
    external_id = ExternalIdFilter()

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


def add_outages(points: Sequence[Any]) -> None:
    """Gives each its `switch_off`: what the entry says that keeps it switched off."""
    lasting = {one.off.point_id: one.off.body for one in outages(points) if one.on is None}
    for point in points:
        point.switch_off = lasting.get(point.pk, {})


def register_file(listing: Listing, user: User, query: Mapping[str, Any], kind: str) -> HttpResponseBase:
    """The nominal data of the points that the list chooses, in the importer's columns."""
    return export(replace(listing, tables=register_tables, prepare=lambda rows: None), user, query, kind)


# Whether a column is only in the file, on the page of switched-off points.
WHEN_OFF = {"switched_off_at": False, "reason": False, "system": True, "generators": True}
OF_AN_OUTAGE = [
    Column("switched_off_at", _("Switched off since"), sort=["switched_off_at"], export_only=True),
    Column(
        "reason", _("Why it is switched off"), lambda point: point.switch_off.get("reason"), export_only=True
    ),
    Column(
        "journal_entry",
        _("Entry in the inspection log"),
        lambda point: point.switch_off.get("journal_entry"),
        export_only=True,
    ),
]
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
        *OF_AN_OUTAGE,
        EXTERNAL_ID,
    ],
    sort="station",
    empty=_("No points yet. An engineer adds a station, and then its points."),
    actions=actions_for,
    other_files={"register": register_file},
    at_stations=through("station"),
    prepare=add_outages,
)


def points_page(
    request: HttpRequest, listing: Listing = POINTS, *template: str, **context: Any
) -> HttpResponseBase:
    """A list of points, with the buttons of the register's own export."""
    if request.GET.get("service") == "switched_off":
        columns = [
            replace(one, export_only=WHEN_OFF.get(one.key, one.export_only)) for one in listing.columns
        ]
        listing = replace(listing, columns=columns)
    # A page with actions of its own has no room for more.
    is_rare = "actions" in context
    files = [
        export_link(request, _("Register, XLSX"), "register-xlsx", rare=is_rare),
        export_link(request, _("Register, CSV"), "register-csv", rare=True),
    ]
    own = context.pop("actions", None) or listing.actions(user_of(request))
    return list_page(
        request, listing, *template, actions=[*own, *files] if is_rare else [*files, *own], **context
    )
