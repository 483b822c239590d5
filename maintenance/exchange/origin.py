"""Which import made what, so that it can be undone, and told from what people entered."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol
from uuid import UUID

from django.db.models import Model, Q

from maintenance.accounts.models import User
from maintenance.checks.ledger import current_origin, marking
from maintenance.checks.models import Entry, EntryQuerySet
from maintenance.exchange.models import ImportItem, ImportRun

# The key, in a ledger entry's text, of the import that made it.
IMPORT = "import"
# The same for an entry that undoing an import made.
UNDOES = "undoes_import"
# The kind of `ImportItem` for an attached scan, whose data is its `uuid`.
SCAN = "scan"
# Format 1 marked no entry. Only its revisions, retirements and amendments tell, by their grounds.
EARLIER_GROUNDS = "Импорт файла "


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


def undoing(run: ImportRun, restoring: Entry | None = None) -> AbstractContextManager[None]:
    """An entry that is made again belongs to the import that first made it."""
    first = restoring.body.get(IMPORT) if restoring else None
    return marking({UNDOES: run.uuid} | ({IMPORT: first} if first else {}))


def is_imported(entry: Entry) -> bool:
    """As against entered by page or REST."""
    body = entry.body
    grounds = body.get("basis") or body.get("reason") or ""
    return IMPORT in body or UNDOES in body or grounds.startswith(EARLIER_GROUNDS)


def marked_by(run: ImportRun, path: str = "") -> Q:
    """For entries, or for those at `path`. Quotes in what people type are escaped, so none can match."""
    return Q(**{f"{path}text__contains": f'"{IMPORT}":"{run.uuid}"'})


def entries_of(run: ImportRun) -> EntryQuerySet[Entry]:
    return Entry.objects.filter(marked_by(run), district=run.district_id)


def has_saved(run: ImportRun) -> bool:
    return ImportItem.objects.filter(import_id=run.uuid).exists() or entries_of(run).exists()


def as_dependents(entries: Iterable[Entry]) -> list[Dependent]:
    """A later import is named once, however many of its entries there are. The latest must go first."""
    found = sorted(entries, key=lambda entry: -entry.pk)
    runs = ImportRun.objects.filter(uuid__in={entry.body[IMPORT] for entry in found if IMPORT in entry.body})
    # A trip has an entry on each of its points.
    found = list({entry.body.get("trip", entry.pk): entry for entry in found}.values())
    by_id = {str(run.uuid): run for run in runs}
    subjects = (by_id.get(entry.body.get(IMPORT, ""), entry) for entry in found)
    return [Dependent(one.uuid, one.caption, one) for one in dict.fromkeys(subjects)]


def note_made(kind: str, items: Iterable[Mapping[str, Any]]) -> None:
    """Call it in the import's own transaction."""
    if id_ := current_origin().get(IMPORT):
        ImportItem.objects.bulk_create(ImportItem(import_id=str(id_), kind=kind, data=data) for data in items)


def made_by(run: ImportRun, kind: str) -> list[dict[str, Any]]:
    items = ImportItem.objects.filter(import_id=run.uuid, kind=kind).order_by("pk")
    return list(items.values_list("data", flat=True))
