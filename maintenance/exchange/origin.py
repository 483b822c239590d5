"""Which import made what, so that it can be undone, and told from what people entered."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol
from uuid import UUID

from django.db.models import Model

from maintenance.accounts.models import User
from maintenance.checks.ledger import current_origin, marking
from maintenance.exchange.models import ImportItem, ImportRun

# The key, in a ledger entry's text, of the import that made it.
IMPORT = "import"


class Dependent(NamedTuple):
    """Something later that rests on what an import made. The page links to `subject` if it can."""

    uuid: UUID
    caption: str
    subject: Model | None = None


class Undo(Protocol):
    """Made for the page, and made again in the transaction that calls `apply`."""

    def __init__(self, run: ImportRun) -> None: ...

    def dependents(self) -> list[Dependent]: ...

    def apply(self, by: User, reason: str) -> None: ...


def importing_as(id_: UUID) -> AbstractContextManager[None]:
    return marking({IMPORT: id_})


def note_made(kind: str, items: Iterable[Mapping[str, Any]]) -> None:
    """Call it in the import's own transaction."""
    if id_ := current_origin().get(IMPORT):
        ImportItem.objects.bulk_create(ImportItem(import_id=str(id_), kind=kind, data=data) for data in items)


def made_by(run: ImportRun, kind: str) -> list[dict[str, Any]]:
    items = ImportItem.objects.filter(import_id=run.uuid, kind=kind).order_by("pk")
    return list(items.values_list("data", flat=True))
