"""The filters and columns shared by lists whose rows belong to a point."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.norms.cards import CARDS
from maintenance.registry.models import Point
from sautops.listing import (
    Column,
    DistrictFilter,
    Filters,
    IdFilter,
    RelatedFilter,
    SearchFilter,
    has_districts,
)
from sautops.ui.links import Link, link_to
from sautops.web.registry.choices import stations_of
from sautops.web.registry.point_list import crews_of


class PointRowFilters(Filters):
    search = SearchFilter("point__search_key", "point__station__search_key")
    district = DistrictFilter("district")
    station = RelatedFilter("point__station", stations_of, label=_("Station"))
    crew = RelatedFilter("point__station__crew", crews_of, label=_("Crew"))
    point = IdFilter("point")


def card_filter(field: str = "card") -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        field, label=_("Card"), choices=[(n, card) for n, card in CARDS.items()]
    )


def point_columns() -> Sequence[Column]:
    by_place = ["point__station__sort_key", "point__sort_key"]
    return [
        Column("point", _("Point"), "point.name", link=_point_page, sort=["point__sort_key"]),
        Column("station", _("Station"), "point.station.name", sort=by_place),
        Column("district", _("District"), "district.name", shown=has_districts),
    ]


def point_url(row: Any) -> str:
    return reverse("point", args=[row.point_id])


def _point_page(row: Any) -> str | None:
    """A point whose import was undone has no page, though what was voided on it is still listed."""
    return None if row.point.withdrawn else point_url(row)


def point_crumbs(point: Point) -> list[Link]:
    if point.withdrawn:
        return [link_to(_("Points"), "points")]
    return [link_to(point.station.name, "station", point.station_id), link_to(point.name, "point", point.pk)]
