"""A month, a place or a card among the figures, and the list behind each of its numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any
from urllib.parse import urlencode

from django.urls import get_script_prefix, reverse
from django.utils.dates import MONTHS_3
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, District
from maintenance.norms.cards import CARDS
from maintenance.planning.figures import AGES, Figures, Tally
from maintenance.registry.models import Station
from sautops.ui.charts import Bar

# By figure: its list, and what narrows that.
LISTS: dict[str, tuple[str, dict[str, str]]] = {
    "on_time_pct": ("figure-terms", {}),
    "late": ("figure-terms", {"on_time": "false"}),
    "overdue_at_end": ("figure-overdue", {}),
    "overdue_per_100": ("figure-overdue", {}),
    "owed_per_100": ("figure-overdue", {"work": "track"}),
    **{age: ("figure-overdue", {"age": age}) for age in AGES},
    "points": ("figure-points", {}),
    "undated": ("figure-undated", {}),
    "hours_off": ("figure-downtimes", {}),
    "hours_off_per_100": ("figure-downtimes", {}),
    "failures": ("figure-failures", {}),
    "failures_per_100": ("figure-failures", {}),
    "days_to_repair": ("figure-failures", {}),
}


@lru_cache
def _address(page: str, prefix: str) -> str:
    return reverse(page)


@dataclass(frozen=True)
class Group:
    """A month, a place or a card, with the filters that narrow a list to it."""

    key: object
    label: object
    tally: Tally
    query: Mapping[str, Any]

    def url(self, page: str, **more: object) -> str:
        return reverse(page, query={**self.query, **more})

    @cached_property
    def _place(self) -> str:
        place = {name: value for name, value in self.query.items() if name not in ("since", "until")}
        return f"{urlencode(place)}&" if place else ""

    def list_of(self, path: str) -> str:
        """`path` is a figure, such as `failures` or `track.late`. Joined as text: a network has many."""
        work, _dot, figure = path.rpartition(".")
        page, narrowed = LISTS[figure]
        days = {"since": self.query["since"], "until": self.query["until"]}
        if figure == "days_to_repair":
            days = {f"mended_{name}": day for name, day in days.items()}
        elif page in ("figure-overdue", "figure-points"):
            del days["since"]
        elif page == "figure-undated":
            days = {}
        plain = {**days, **narrowed, **({"work": work} if work else {})}
        query = "&".join(f"{name}={value}" for name, value in plain.items())
        return f"{_address(page, get_script_prefix())}?{self._place}{query}".rstrip("&?")

    def figure(self, path: str) -> Any:
        work, _dot, name = path.rpartition(".")
        tally = getattr(self.tally, work) if work else self.tally
        return tally.ages[name] if name in AGES else getattr(tally, name)

    @property
    def lists(self) -> dict[str, str]:
        return {figure: self.list_of(figure) for figure in LISTS}

    @property
    def own_url(self) -> str:
        """The stations with no crew have no page of figures."""
        return "" if "no_crew" in self.query else self.url("figures")

    def bar(self, figure: str) -> Bar:
        note = ""
        if figure.endswith("on_time_pct"):
            part, whole = (self.figure(figure.replace("on_time_pct", name)) for name in ("on_time", "terms"))
            note = _("%(part)s of %(whole)s") % {"part": part, "whole": whole}
        is_new_year = isinstance(self.key, date) and (self.key.month == 1)
        return Bar(
            self.label,
            self.figure(figure),
            self.list_of(figure),
            note,
            f"{self.key:%Y}" if is_new_year else "",
        )


def groups_of(
    figures: Figures, districts: list[District], whole: Mapping[str, Any]
) -> dict[str, list[Group]]:
    """One district is broken down by crew and station; several stand side by side."""

    def named(by: str, labels: Mapping[Any, object]) -> Iterator[Group]:
        for key, label in labels.items():
            if key in figures.by[by]:
                yield Group(
                    key, label, figures.by[by][key], {**whole, **({by: key} if key else {"no_crew": "true"})}
                )

    only = districts if len(districts) == 1 else []
    crews, stations = (
        dict(model.objects.filter(district__in=only).order_by("sort_key").values_list("pk", "name"))
        for model in (Crew, Station)
    )
    return {
        "month": [
            Group(
                first,
                MONTHS_3[first.month],
                figures.of_month(first),
                {**whole, "since": first, "until": last},
            )
            for first, last in figures.months()
        ],
        "district": [
            Group(row.code, row.name, figures.by["district"][row.pk], {**whole, "district": row.code})
            for row in districts
        ],
        "crew": list(named("crew", {**crews, None: _("Stations with no crew")} if only else {})),
        "station": list(named("station", stations)),
        "card": list(named("card", CARDS)),
    }
