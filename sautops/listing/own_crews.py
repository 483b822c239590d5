"""A page opens on the person's own crews, with the whole district one click away. REST never does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q
from django.http import HttpRequest

from maintenance.accounts.models import Crew
from maintenance.accounts.own_crews import EVERY_CREW, of_crews, own_crews
from maintenance.registry.models import Station
from sautops.ui.current_user import user_of

# A link or a filter that names what it wants means that, whoever's it is.
PLACES = ("district", "crew", "station", "point", "search", "locomotive")

AtStations = Callable[[Sequence[int]], Q]


def through(path: str = "point__station") -> AtStations:
    return lambda stations: Q(**{f"{path}__in": stations})


@dataclass(frozen=True)
class CrewScope:
    """For "ui/crew_scope.html", which takes it as `crew_scope`."""

    request: HttpRequest

    @cached_property
    def crews(self) -> list[Crew]:
        return own_crews(user_of(self.request))

    @property
    def names_a_place(self) -> bool:
        return any(self.request.GET.get(name) for name in PLACES)

    @property
    def asks_for_all(self) -> bool:
        return self.request.GET.get("crews") == EVERY_CREW["crews"]

    @property
    def is_own(self) -> bool:
        return not (self.asks_for_all or self.names_a_place) and bool(self.crews)

    @cached_property
    def station_ids(self) -> list[int]:
        return list(Station.objects.filter(of_crews(self.crews)).values_list("pk", flat=True))

    def narrowing(self, at_stations: AtStations) -> Q:
        return at_stations(self.station_ids) if self.is_own else Q()

    @property
    def query(self) -> dict[str, str]:
        """What a link to a list needs, for the list to hold what this page has counted."""
        return EVERY_CREW if self.crews and not self.is_own else {}

    @property
    def own_url(self) -> str:
        return self._url(PLACES, {})

    @property
    def whole_url(self) -> str:
        return self._url((), EVERY_CREW)

    def _url(self, dropped: Sequence[str], added: dict[str, str]) -> str:
        query = self.request.GET.copy()
        for name in ("crews", "cursor", "export", *dropped):
            query.pop(name, None)
        query.update(added)
        return f"{self.request.path}?{query.urlencode()}".rstrip("?")
