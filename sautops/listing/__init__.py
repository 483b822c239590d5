"""One declaration of a list gives its page, its REST filter and its export, paged by key.

    class CrewFilters(Filters):
        search = SearchFilter("search_key")
        district = DistrictFilter("district")

    CREWS = Listing(
        name="crews",
        title=_("Crews"),
        rows=lambda user: Crew.objects.visible_to(user).select_related("district"),
        filters=CrewFilters,
        columns=[
            Column("name", _("Name"), link=lambda crew: reverse("crew", args=[crew.pk]), sort=["sort_key"]),
            Column("district", _("District"), sort=["district__sort_key", "sort_key"], shown=has_districts),
        ],
        sort="name",
        empty=_("No crews yet."),
    )

    path("crews/", list_view(CREWS), name="crews")  # the page, and ?export=csv or xlsx
    rows, next_url = rest_page(CREWS, request)  # in a REST view; raises Invalid
    rows = CREWS.select(user, request.GET)  # every row, filtered and sorted; raises Invalid
    return export(CREWS, user, request.GET, "xlsx")

`?sort=name` and `?sort=-name` order by a column's `sort` keys, with empty values last either way.
With `at_stations=through("point__station")`, the page opens on the person's own crews.
To show a list inside another page, put `table_context(...)` in its context and include "ui/listing.html".
"""

from sautops.listing.declaration import EXTERNAL_ID, Column, Listing, has_districts
from sautops.listing.exports import export
from sautops.listing.filters import (
    DayFilter,
    DistrictFilter,
    ExternalIdFilter,
    Filters,
    FlagFilter,
    IdFilter,
    RelatedFilter,
    SearchFilter,
)
from sautops.listing.own_crews import through
from sautops.listing.views import list_page, list_view, rest_page, table_context

__all__ = [
    "EXTERNAL_ID",
    "Column",
    "DayFilter",
    "DistrictFilter",
    "ExternalIdFilter",
    "Filters",
    "FlagFilter",
    "IdFilter",
    "Listing",
    "RelatedFilter",
    "SearchFilter",
    "export",
    "has_districts",
    "list_page",
    "list_view",
    "rest_page",
    "table_context",
    "through",
]
