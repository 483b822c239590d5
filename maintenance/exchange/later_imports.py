"""Imports that rest on an earlier one, where no point's ledger tells of it."""

from collections.abc import Iterable

from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import Dependent


def later_imports(ids: Iterable[object]) -> list[Dependent]:
    """Those of these imports that have not been undone."""
    runs = ImportRun.objects.filter(uuid__in=set(map(str, ids)), withdrawal=None).order_by("pk")
    return [Dependent(run.uuid, run.caption, run) for run in runs]
