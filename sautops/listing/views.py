"""A list over HTTP: as a page and as REST."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext as _

from maintenance.accounts.rights import require
from maintenance.norms.problems import Invalid
from sautops.listing.declaration import Column, Listing
from sautops.listing.exports import export
from sautops.listing.own_crews import CrewScope
from sautops.ui.current_user import user_of

PAGE_ROWS = 50
REST_ROWS = 100
MOST_ROWS = 1000
# Counting every row of a railway's history would cost more than the page itself.
MOST_COUNTED = 10_000


@dataclass(frozen=True)
class Head:
    column: Column
    sort_url: str | None
    sorted: str | None

    @property
    def arrow(self) -> str:
        return "↑" if self.sorted == "ascending" else "↓"


@dataclass(frozen=True)
class Cell:
    column: Column
    value: object
    url: str | None
    tone: str | None


def rest_page(listing: Listing, request: Any) -> tuple[list[Any], str | None]:
    """The rows and the next page's URL, by the request's filters, `sort`, `cursor` and `limit`."""
    query = request.GET
    rows = listing.filtered(request.user, query).rows()
    page = listing.order(query).page(rows, query.get("cursor"), page_limit(query, REST_ROWS))
    following = page.next_cursor and request.build_absolute_uri(_with(query, cursor=page.next_cursor))
    return page.rows, following


def list_view(listing: Listing) -> Callable[[HttpRequest], HttpResponseBase]:
    def view(request: HttpRequest) -> HttpResponseBase:
        return list_page(request, listing)

    return view


def list_page(
    request: HttpRequest, listing: Listing, template: str = "list_page.html", **context: object
) -> HttpResponseBase:
    """The page, or with `?export=` the file. A template of your own includes "ui/listing.html"."""
    user = user_of(request)
    require(user, listing.least_role)
    if listing.at_stations:
        context["crew_scope"] = scope = CrewScope(request)
        every_row, own = listing.rows, scope.narrowing(listing.at_stations)
        if own:
            nothing = _("Nothing at your crews' stations.")
            listing = replace(listing, rows=lambda user: every_row(user).filter(own), empty=nothing)
    problems = {}
    if kind := request.GET.get("export"):
        try:
            return export(listing, user, request.GET, kind)
        except Invalid as error:
            problems = error.problems
    table = table_context(request, listing, problems)
    context = {"title": listing.title, "actions": listing.actions(user), **table, **context}
    return render(request, template, context, status=400 if table["listing"]["refused"] else 200)


def table_context(
    request: HttpRequest, listing: Listing, problems: dict[str, object] | None = None
) -> dict[str, Any]:
    user, query = user_of(request), request.GET
    shown = (column for column in listing.columns if column.shown(user) and not column.export_only)
    # Translated once, and not in each cell.
    columns = [replace(column, label=str(column.label)) for column in shown]
    filters, sort = listing.filtered(user, query), query.get("sort") or listing.sort
    problems = dict(problems or {})
    table: dict[str, Any] = {}
    try:
        rows = filters.rows()
        page = listing.order(query).page(rows, query.get("cursor"), page_limit(query, PAGE_ROWS))
    except Invalid as error:
        problems |= error.problems
    else:
        listing.prepare(page.rows)
        paged = page.next_cursor or query.get("cursor")
        counted = listing.counted(user, rows).order_by().values("pk")[: MOST_COUNTED + 1]
        count = counted.count() if paged else len(page.rows)
        table = {
            "rows": [[_cell(column, row) for column in columns] for row in page.rows],
            "count": f"{MOST_COUNTED}+" if count > MOST_COUNTED else count,
            "next_url": page.next_cursor and _with(query, cursor=page.next_cursor),
            "first_url": query.get("cursor") and _with(query),
        }
    form = filters.form_to_show()
    at_controls = {field.name for field in form.visible_fields()}
    table |= {
        "title": listing.title,
        "empty": listing.empty,
        "form": form,
        "narrowed": filters.is_narrowed(query),
        "refused": bool(problems),
        "problems": {key: cause for key, cause in problems.items() if key not in at_controls},
        "heads": [_head(column, sort, query) for column in columns],
        "sort": sort,
        "csv_url": _with(query, export="csv"),
        "xlsx_url": _with(query, export="xlsx"),
    }
    return {"listing": table}


def _head(column: Column, sort: str, query: QueryDict) -> Head:
    if not column.sort:
        return Head(column, None, None)
    direction = {column.key: "ascending", f"-{column.key}": "descending"}.get(sort)
    return Head(column, _with(query, sort=f"-{column.key}" if sort == column.key else column.key), direction)


def _cell(column: Column, row: object) -> Cell:
    url = column.link(row) if column.link else None
    return Cell(column, column.value_of(row), url, column.badge(row) if column.badge else None)


def page_limit(query: QueryDict, default: int) -> int:
    text = query.get("limit") or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= MOST_ROWS):
        raise Invalid({"limit": _("Give a whole number from 1 to %(most)s.") % {"most": MOST_ROWS}})
    return int(text)


def _with(query: QueryDict, **changes: str) -> str:
    """The same list from its first page, with these parameters changed."""
    changed = query.copy()
    for name in ("cursor", "export", *changes):
        changed.pop(name, None)
    changed.update(changes)
    return f"?{changed.urlencode()}"
