"""The generator models under which a defect is counted."""

from collections.abc import Iterator
from itertools import islice

from django.db.models import QuerySet

from maintenance.checks.models import Defect
from maintenance.planning.models import DefectModels
from maintenance.registry.nominal import spec_on

BATCH = 500


def with_generators(defects: QuerySet[Defect]) -> QuerySet[Defect]:
    return defects.select_related("record__snapshot", "point").prefetch_related("point__revisions")


def generator_models(defect: Defect) -> list[str]:
    """The models of the generators that a failed check's findings name, or else of all the point had."""
    generators = (defect.record.spec if defect.record else spec_on(defect.point, defect.opened_on)).generators
    named = (
        {part for finding in defect.record.findings for part in finding.key.split(".")}
        if defect.record
        else ()
    )
    return sorted({unit.model for unit in [unit for unit in generators if unit.key in named] or generators})


def models_of(defects: QuerySet[Defect]) -> Iterator[list[str]]:
    """For each, in no order. Reading a defect's nominal data is slow, so the answer is kept."""
    grounds = {}
    kept = ("kept_models__grounds", "kept_models__names")
    for pk, *facts, kept_for, names in defects.values_list(
        "pk", "record", "opened_on", "point__revision_count", *kept
    ):
        if (now := " ".join(map(str, facts))) == kept_for:
            yield names
        else:
            grounds[pk] = now
    stale = iter(sorted(grounds))
    while batch := list(islice(stale, BATCH)):
        rows = [
            DefectModels(defect=defect, grounds=grounds[defect.pk], names=generator_models(defect))
            for defect in with_generators(Defect.objects.filter(pk__in=batch).order_by("pk"))
        ]
        DefectModels.objects.bulk_create(
            rows, update_conflicts=True, unique_fields=["defect"], update_fields=["grounds", "names"]
        )
        yield from (row.names for row in rows)
