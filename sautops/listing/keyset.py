"""Paging by key: a page starts after the last row of the one before, whatever was added meanwhile."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from django.core import signing
from django.core.exceptions import FieldDoesNotExist
from django.db.models import F, Model, OrderBy, Q, QuerySet
from django.utils.translation import gettext as _

from maintenance.norms.problems import Invalid


@dataclass(frozen=True)
class Page:
    rows: list[Any]
    next_cursor: str | None


@dataclass(frozen=True)
class _Key:
    alias: str
    descending: bool
    nullable: bool

    def ordering(self) -> OrderBy:
        # The engines disagree on where NULL sorts. Saying it where there can be none would cost the index.
        return OrderBy(F(self.alias), descending=self.descending, nulls_last=self.nullable or None)

    def beyond(self, value: object, *, inclusive: bool = False) -> Q:
        lookup = ("lt" if self.descending else "gt") + ("e" if inclusive else "")
        further = Q(**{f"{self.alias}__{lookup}": value})
        return further | self.at(None) if self.nullable else further

    def at(self, value: object) -> Q:
        return Q(**{f"{self.alias}__isnull": True} if value is None else {self.alias: value})


@dataclass(frozen=True)
class Order:
    """Sort keys as `order_by` takes them. The last must be unique and never null."""

    keys: Sequence[str]

    def sorted(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return self._keyed(rows)[0]

    def page(self, rows: QuerySet[Any], cursor: str | None, limit: int) -> Page:
        rows, keys = self._keyed(rows)
        # Signed, so a cursor is always one of our own, made for this table and this order.
        signer = signing.Signer(salt=f"cursor {rows.model._meta.label} {' '.join(self.keys)}")
        if cursor:
            try:
                rows = rows.filter(_after(keys, signer.unsign_object(cursor)))
            except signing.BadSignature:
                problem = _("This link to a page is damaged or out of date. Start from the first page.")
                raise Invalid({"cursor": problem}) from None
        found = list(rows[: limit + 1])
        if len(found) <= limit:
            return Page(found, None)
        last = [_plain(getattr(found[limit - 1], key.alias)) for key in keys]
        return Page(found[:limit], signer.sign_object(last, compress=True))

    def _keyed(self, rows: QuerySet[Any]) -> tuple[QuerySet[Any], list[_Key]]:
        paths = {f"page_key_{place}": key for place, key in enumerate(self.keys)}
        rows = rows.annotate(**{alias: F(path.removeprefix("-")) for alias, path in paths.items()})
        keys = [
            _Key(alias, path.startswith("-"), _nullable(rows.model, path)) for alias, path in paths.items()
        ]
        return rows.order_by(*(key.ordering() for key in keys)), keys


def _nullable(model: type[Model], path: str) -> bool:
    """An annotation may be null, and so may whatever lies beyond an optional or a reverse relation."""
    for name in path.removeprefix("-").split("__"):
        try:
            field = model._meta.pk if name == "pk" else model._meta.get_field(name)
        except FieldDoesNotExist:
            return True
        if field.null:
            return True
        model = cast(type[Model], field.related_model)
    return False


def _plain(value: object) -> object:
    """As JSON carries it whole: `str` keeps a decimal's digits and a moment's microseconds."""
    return value if value is None or isinstance(value, int | float) else str(value)


def _after(keys: Sequence[_Key], values: Sequence[object]) -> Q:
    later, tied = Q(), Q()
    for key, value in zip(keys, values, strict=True):
        if value is not None:
            later |= tied & key.beyond(value)
        tied &= key.at(value)
    # The bound on the first key adds nothing to the logic, but lets an index seek.
    return later if values[0] is None else keys[0].beyond(values[0], inclusive=True) & later
