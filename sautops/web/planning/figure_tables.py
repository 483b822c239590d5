"""The figures as tables: places side by side in the order of their rank, and the file that holds all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.http import HttpRequest, StreamingHttpResponse
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.norms.words import show
from maintenance.planning.figures import AGES, WORK, Figures
from sautops.listing.exports import Table, table_file, workbook_file
from sautops.web.planning.figure_groups import Group
from sautops.web.planning.figure_lists import AGE_NAMES, CAUSES, NO_CAUSE, WORK_NAMES

PLACES = {"district": _("District"), "crew": _("Crew"), "station": _("Station")}
# By the figure's path in a tally. The page compares places by these.
COMPARED = {
    "points": pgettext_lazy("how many", "Points"),
    "track.overdue_at_end": _("Track work overdue"),
    "undated": _("With no due date"),
    "owed_per_100": _("These two per 100 points"),
    "track.on_time_pct": _("Track work on time, %"),
    "rides.overdue_at_end": _("Rides overdue"),
    "rides.on_time_pct": _("Rides on time, %"),
    "failures_per_100": _("Departures per 100 points"),
    "hours_off_per_100": _("Hours off per 100 points"),
    "days_to_repair": _("Days to repair"),
}
# A month and a card have only some figures: the rest stay empty in their rows, and are not 0.
OF_A_MONTH = ("terms", "late", "on_time_pct", "failures", "mended", "hours_off", "days_to_repair")
OF_A_CARD = ("terms", "late", "on_time_pct", "overdue_at_end", *AGES)


class Head(NamedTuple):
    label: object
    url: str
    sorted: str | None


@dataclass(frozen=True)
class Comparison:
    by: str
    heads: list[Head]
    rows: list[tuple[Group, SafeString]]


def in_order(groups: Sequence[Group], sort: str) -> list[Group]:
    """By rank, unless `sort` names a figure or `name`. Places with nothing to show come last either way."""
    name = sort.removeprefix("-")
    if name == "name":
        return list(groups[::-1] if sort.startswith("-") else groups)
    path = name if name in COMPARED else "rank"
    known = sorted(
        (one for one in groups if one.figure(path) is not None),
        key=lambda one: one.figure(path),
        reverse=sort.startswith("-"),
    )
    return [*known, *(one for one in groups if one.figure(path) is None)]


def comparison(request: HttpRequest, by: str, groups: Sequence[Group]) -> Comparison:
    sort = request.GET.get("sort") or "rank"
    heads, labels = [], {path: str(label) for path, label in COMPARED.items()}
    for key, label in {"name": PLACES[by], "rank": _("Rank"), **labels}.items():
        query = request.GET.copy()
        query["sort"] = f"-{key}" if sort == key else key
        direction = {key: "ascending", f"-{key}": "descending"}.get(sort)
        heads.append(Head(label, f"?{query.urlencode()}#by-{by}", direction))

    # Not in the template: a network has a thousand of these cells.
    def cells(group: Group) -> SafeString:
        values = ((path, group.figure(path)) for path in labels)
        return format_html_join(
            "",
            '<td class="number" data-label="{}"><a href="{}">{}</a></td>',
            ((labels[path], group.list_of(path), "—" if one is None else show(one)) for path, one in values),
        )

    return Comparison(by, heads, [(group, cells(group)) for group in in_order(groups, sort)])


def _exported() -> dict[str, object]:
    own = {
        "terms": _("Due dates counted"),
        "late": _("Due dates missed"),
        "on_time_pct": f"{_('Done on time')}, %",
        "overdue_at_end": _("Overdue at the period's end"),
        **{age: f"{_('Overdue')} {name}" for age, name in AGE_NAMES.items()},
    }
    return {
        "rank": _("Rank"),
        "points": _("Points in service"),
        **{f"{work}.{name}": f"{WORK_NAMES[work]}: {label}" for work in WORK for name, label in own.items()},
        "undated": COMPARED["undated"],
        "owed_per_100": _("Track work overdue and cards with no due date, per 100 points"),
        "failures": _("Departures from the norms"),
        "failures_per_100": COMPARED["failures_per_100"],
        "mended": _("Departures from the norms mended"),
        "days_to_repair": _("Days to repair, on average"),
        "hours_off": _("Hours switched off"),
        "hours_off_per_100": COMPARED["hours_off_per_100"],
    }


def figures_file(
    figures: Figures, total: Group, groups: Mapping[str, Sequence[Group]], query: Mapping[str, str]
) -> StreamingHttpResponse:
    """`groups` holds what the page shows. A CSV has room only for the first table."""
    columns = _exported()

    def row(kind: object, name: object, group: Group, only: Sequence[str] | None = None) -> list[object]:
        values = (group.figure(path) if not only or path.split(".")[-1] in only else None for path in columns)
        return [str(kind), str(name), group.query["since"], group.query["until"], *values]

    def rows() -> Iterator[list[object]]:
        yield row(_("In all"), total.label, total)
        for by, kind in PLACES.items():
            yield from (
                row(kind, one.label, one) for one in in_order(groups.get(by, ()), query.get("sort", ""))
            )
        yield from (row(_("Month"), f"{one.label} {one.key:%Y}", one, OF_A_MONTH) for one in groups["month"])
        yield from (row(_("Card"), one.label, one, OF_A_CARD) for one in groups["card"])

    heads = [str(head) for head in (_("Counted by"), _("Name"), _("From"), _("To"), *columns.values())]
    if query["export"] != "xlsx":
        return table_file("figures", heads, list(rows()), query["export"])
    counted = str(_("Departures from the norms"))
    causes = [[str(CAUSES[cause or NO_CAUSE]), count] for cause, count in figures.causes.most_common()]
    tables: list[Table] = [
        (str(_("Figures")), heads, list(rows())),
        (str(_("Cause")), [str(_("Cause")), counted], causes),
        (str(_("Generator model")), [str(_("Generator model")), counted], figures.models.most_common()),
    ]
    return workbook_file("figures", tables)
