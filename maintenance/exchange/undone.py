"""What the importers of people, units and scans share in being undone."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from maintenance.exchange.models import ImportItem, ImportRun
from maintenance.exchange.origin import Dependent, importing_as, note_made
from maintenance.norms.words import phrase

UNDONE = "undone"


@contextmanager
def undoing(run: ImportRun) -> Iterator[None]:
    """What is written inside is the import's own, so that no later file takes it for a person's entry."""
    with importing_as(run.uuid):
        yield
        note_made(UNDONE, [{}])


def later_imports(ids: Iterable[object]) -> list[Dependent]:
    """Those of these imports that have not been undone."""
    undone = ImportItem.objects.filter(kind=UNDONE).values("import_id")
    runs = ImportRun.objects.filter(uuid__in=set(map(str, ids))).exclude(uuid__in=undone).order_by("pk")
    return [
        Dependent(run.uuid, str(phrase("Import of the file %(name)s", name=run.name)), run) for run in runs
    ]
