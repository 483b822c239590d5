"""What a list is made of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from maintenance.accounts.models import Role, User
from maintenance.norms.problems import Invalid
from sautops.listing import keyset
from sautops.listing.filters import Filters
from sautops.listing.own_crews import AtStations
from sautops.ui.links import Link


def has_districts(user: User) -> bool:
    """Whether the person's role spans districts, so that a list must say which one a row is in."""
    return user.district_id is None


@dataclass(frozen=True)
class Column:
    # Names the column in `?sort=`.
    key: str
    label: object
    # A function of the row, or a dotted attribute. By default the attribute named `key`.
    value: Callable[[Any], object] | str = ""
    link: Callable[[Any], str | None] | None = None
    # Gives the tone of a badge around the value, or None for plain text.
    badge: Callable[[Any], str | None] | None = None
    # Fields or annotations, each with "-" if it descends when the column ascends.
    sort: Sequence[str] = ()
    numeric: bool = False
    # Who sees it on the page. An export has every column.
    shown: Callable[[User], bool] = lambda user: True
    export_only: bool = False

    def value_of(self, row: object) -> object:
        value = self.value(row) if callable(self.value) else attrgetter(self.value or self.key)(row)
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        return value


EXTERNAL_ID = Column("external_id", gettext_lazy("Id in the railway's systems"), export_only=True)


@dataclass(frozen=True)
class Listing:
    # In ASCII: it names the exported file.
    name: str
    title: object
    rows: Callable[[User], QuerySet[Any]]
    filters: type[Filters]
    columns: Sequence[Column]
    # The default order: a column's key, with "-" for descending.
    sort: str
    empty: object
    actions: Callable[[User], Sequence[Link]] = lambda user: ()
    least_role: Role = Role.READER
    # In place of the columns, an export may hold tables of its own: a function of the rows, and of
    # whether the format has room for only one table.
    tables: Callable[[Iterable[Any], bool], Sequence[Any]] | None = None
    # What `?export=NAME-xlsx` and `NAME-csv` give for the same rows. Each is called as `export` is.
    other_files: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    # Gives rows that are about to be shown what their columns need, where SQL alone cannot.
    prepare: Callable[[Sequence[Any]], None] = lambda rows: None
    # Gives as many rows as the person's filters choose, where there is a quicker way to count them.
    counted: Callable[[User, QuerySet[Any]], QuerySet[Any]] = lambda user, rows: rows
    # With this, the page and its export open on the person's own crews.
    at_stations: AtStations | None = None

    def sorts(self) -> dict[str, list[str]]:
        """Each value that `?sort=` may take, with its keys. The primary key breaks ties."""
        sorts = {}
        for column in self.columns:
            if column.sort:
                keys = [*column.sort, "pk"]
                sorts[column.key] = keys
                sorts[f"-{column.key}"] = [key[1:] if key.startswith("-") else f"-{key}" for key in keys]
        return sorts

    def order(self, query: Mapping[str, Any]) -> keyset.Order:
        sorts, sort = self.sorts(), query.get("sort") or self.sort
        if sort not in sorts:
            raise Invalid({"sort": _("Sort by one of: %(keys)s.") % {"keys": ", ".join(sorts)}})
        return keyset.Order(sorts[sort])

    def filtered(self, user: User, query: Mapping[str, Any]) -> Filters:
        return self.filters(query, self.rows(user), user=user)

    def select(self, user: User, query: Mapping[str, Any]) -> QuerySet[Any]:
        """Every row that the query asks for, in its order."""
        return self.order(query).sorted(self.filtered(user, query).rows())
