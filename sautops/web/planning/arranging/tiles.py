"""The numbers over a plan-graph, each with its list."""

from collections.abc import Mapping
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.planning.approved import ADDED
from maintenance.planning.graph import Graph


class Tile(NamedTuple):
    label: object
    checks: int
    tone: str
    url: str


def tiles_of(graph: Graph, place: Mapping[str, object]) -> list[Tile]:
    """`place` narrows a list to the graph's stations."""
    approved, total = graph.approved, graph.counted.total
    page, query = "plan-work", {**place, "since": graph.spans[0].first_day, "until": graph.last_day}
    if approved:
        page, query = "plan-approved", {**place, "approval": approved.approval.uuid}

    def listed(**more: object) -> str:
        return reverse(page, query={**query, **more})

    first = _("In the approved plan") if approved else pgettext_lazy("plan", "Planned")
    undone, late = total.undone, total.late
    tiles = [
        Tile(first, total.planned, "info", listed()),
        Tile(pgettext_lazy("plan", "Done"), total.done, "ok", listed(state="done")),
        Tile(pgettext_lazy("plan", "Not done"), undone, "failed" if undone else "", listed(state="undone")),
        Tile(
            _("Approved for after the due day") if approved else _("Past the due day"),
            late,
            "overdue" if late else "",
            listed(state="late"),
        ),
    ]
    if approved:
        added = reverse("plan-work", query={**place, "added_to": approved.approval.uuid})
        tiles += [
            Tile(_("Changed after approval"), approved.changed, "", listed(change="any")),
            Tile(ADDED, approved.added, "", added),
        ]
    return tiles
