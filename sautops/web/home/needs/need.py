"""One line of the list, and whom the list is for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.own_crews import EVERY_CREW
from maintenance.accounts.rights import may
from maintenance.checks.due import Calendar
from sautops.listing.own_crews import AtStations, through
from sautops.ui.links import Link


@dataclass(frozen=True)
class Need:
    tone: str
    state: object
    title: object
    url: str
    # What is wrong, and by how much.
    facts: Sequence[object]
    since: date
    today: date
    action: Link
    point_id: int | None = None

    @property
    def age(self) -> str:
        days = (self.today - self.since).days
        return _("%(days)s d") % {"days": days} if days > 0 else _("today")


@dataclass(frozen=True)
class Outlook:
    """A person, and the part of the railway that they are looking at."""

    user: User
    district: District | None = None
    stations: Sequence[int] | None = None
    # Narrows a list to the same part.
    query: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.user)

    @property
    def supervises(self) -> bool:
        return may(self.user, Role.SUPERVISOR)

    @property
    def crews(self) -> dict[str, str]:
        """For a link to a page that must hold these stations, whoever's they are."""
        return {} if self.stations is not None and self.district is None else EVERY_CREW

    def here(self, at_stations: AtStations | None = None, district: str = "district") -> Q:
        """By default, for rows that belong to a point."""
        in_district = Q(**{district: self.district}) if self.district else Q()
        return in_district & (Q() if self.stations is None else (at_stations or through())(self.stations))

    def today(self, district_id: int) -> date:
        return self.calendar.days[district_id]

    def list_url(self, name: str, **filters: object) -> str:
        return reverse(name, query={**self.query, **filters})

    def action(self, role: Role, label: object, url: str, otherwise: str) -> Link:
        """Someone who may not do it is offered a look."""
        return Link(label, url) if may(self.user, role) else Link(_("Look"), otherwise)


def up_to(most: int | None, needs: Iterable[Need], more: Link) -> Iterator[Need | Link]:
    """The first of a kind, and the link to its list if there are others."""
    for count, need in enumerate(needs):
        if count == most:
            yield more
            return
        yield need
