"""Whose report it is, and for which days."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Q

from maintenance.accounts.models import Crew, District, Railway, Role, User
from maintenance.accounts.rights import covers, may


@dataclass(frozen=True)
class Scope:
    """A crew comes with its district, and a district with its railway."""

    railway: Railway
    district: District | None
    crew: Crew | None
    since: date
    until: date

    @property
    def place(self) -> Crew | District | Railway:
        return self.crew or self.district or self.railway

    @property
    def key(self) -> str:
        """Names the place for good, whatever it is called and whichever railway it belongs to later."""
        return f"{self.place._meta.model_name}:{self.place.pk}"

    @cached_property
    def districts(self) -> list[District]:
        return [self.district] if self.district else list(self.railway.districts.order_by("sort_key"))

    @property
    def of_points(self) -> Q:
        """For rows that have a district and a point. A station counts for the crew that has it today."""
        return Q(district__in=self.districts) & (Q(point__station__crew=self.crew) if self.crew else Q())

    @property
    def days(self) -> tuple[date, date]:
        return self.since, self.until

    def allows(self, user: User, role: Role) -> bool:
        return may(user, role) and covers(user, self.railway, self.district)
