"""What the change feed holds. Writes note their own objects; this serves whatever touches many kinds."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.conf import settings
from django.db.models import Expression, Q, QuerySet
from django.utils.module_loading import import_string

from maintenance.base.feed import BATCH, RAILWAY_ONLY, note_changes, note_railway_change

Column = str | Expression


@dataclass(frozen=True)
class Kind:
    """The rows of one table that the feed gives as `type`."""

    type: str
    rows: Callable[[], QuerySet[Any]]
    id: Column = "uuid"
    district: str = "district"
    # For a row that may have no district.
    railway: str | None = None
    # Of such a row: whether the railway's districts see it too.
    is_shared: bool = False
    # The way to its point, if it goes with that to another district.
    point: str | None = None
    # By model: the ways to the rows whose name, code or login it gives.
    quotes: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def ids(self, **filters: object) -> Iterator[object]:
        return self.rows().filter(**filters).values_list(self.id, flat=True).iterator(BATCH)

    def note(self, rows: QuerySet[Any]) -> None:
        """`rows` are some of its own."""
        placed = rows.filter(**{f"{self.district}__isnull": False}).order_by("pk")
        found = placed.values_list(self.id, self.district).iterator(BATCH)
        note_changes((self.type, id_, district_id) for id_, district_id in found)
        if self.railway:
            readers = {} if self.is_shared else {"readers": RAILWAY_ONLY}
            for id_, railway_id in rows.filter(**{self.district: None}).values_list(self.id, self.railway):
                note_railway_change(self.type, id_, railway_id, **readers)

    def note_quoting(self, model: str, id_: int) -> None:
        if ways := self.quotes.get(model):
            self.note(self.rows().filter(Q(*((way, id_) for way in ways), _connector=Q.OR)))


def kinds(types: Iterable[str] | None = None) -> list[Kind]:
    every = [kind for name in settings.FEED_KINDS for kind in import_string(name)]
    return every if types is None else [kind for kind in every if kind.type in types]
