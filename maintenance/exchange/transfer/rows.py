"""The rows that name their point's district: moving them, and telling the mirrors of both districts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

from django.db.models import Model, QuerySet

from maintenance.base.feed import note_changes
from maintenance.base.feed_kinds import kinds
from maintenance.base.models import Attachment
from maintenance.checks.models import Defect, Due, Entry, EntryType, SwitchOffRequest
from maintenance.exchange.transfer.move import Move
from maintenance.lifecycle.models import CrewReport, Renewal
from maintenance.planning.models import Arrear, Comment, Countersignature, Downtime, PlanItem, Term, Watch
from maintenance.registry.models import Point, Transfer

# By model: the way to its point.
OF_A_POINT: dict[type[Model], str] = {
    Point: "pk",
    Entry: "point",
    Due: "point",
    Defect: "point",
    SwitchOffRequest: "point",
    Countersignature: "record__point",
    Comment: "record__point",
    Term: "point",
    Arrear: "point",
    Downtime: "point",
    Watch: "point",
    PlanItem: "point",
    Renewal: "point",
    CrewReport: "point",
}
COMPARED = ("unit", "report", "void", "approved_item")


def rows_at(model: type[Model], points: QuerySet[Point]) -> QuerySet[Any]:
    return model._base_manager.filter(**{f"{OF_A_POINT[model]}__in": points})


def move_rows(move: Move) -> None:
    for model in OF_A_POINT:
        rows_at(model, move.points).update(district=move.district)
    if move.is_merger:
        CrewReport.with_withdrawn.filter(district=move.former).update(district=move.district)
    # After their subjects, whose locks `attach` waits for.
    for subject_type, ids in _subjects(move.points).items():
        move_files(move, subject_type, ids)


def _subjects(points: QuerySet[Point]) -> dict[str, QuerySet[Any]]:
    """The ids of what may have files, by the type that both an attachment and the feed call it."""
    entries = Entry.objects.filter(point__in=points).values_list("uuid", flat=True)
    return {
        "point": points.values_list("pk", flat=True),
        "record": entries.filter(type=EntryType.RECORD),
        "event": entries.filter(type=EntryType.EVENT),
        "defect": rows_at(Defect, points).values_list("uuid", flat=True),
    }


def move_files(move: Move, subject_type: str, subject_ids: Iterable[object]) -> None:
    of_district = Attachment.objects.filter(district_id=move.former.pk, subject_type=subject_type)
    files = list(of_district.values_list("uuid", "subject_id"))
    moved = set(map(str, subject_ids)) if files else set()
    ids = [uuid for uuid, subject_id in files if subject_id in moved]
    Attachment.objects.filter(uuid__in=ids).update(district_id=move.district.pk)
    note_for_both(move, "attachment", ids)


def note_for_both(move: Move, type_: str, ids: Iterable[object]) -> None:
    """Whoever no longer sees an object is given `null` for it."""
    note_changes((type_, id_, side.pk) for id_ in ids for side in (move.former, move.district))


@contextmanager
def telling_mirrors(move: Move) -> Iterator[None]:
    """Around the whole move. What goes with no one point is found by comparing both districts' lists."""
    loose = [kind for kind in kinds(COMPARED) if not kind.point]
    sides = list(product(loose, (move.former.pk, move.district.pk)))
    before = [set(kind.ids(**{kind.district: side})) for kind, side in sides]
    yield
    for (kind, side), earlier in zip(sides, before, strict=True):
        now = set(kind.ids(**{kind.district: side}))
        note_changes((kind.type, id_, side) for id_ in earlier ^ now)
    for kind in (kind for kind in kinds() if kind.point):
        note_for_both(move, kind.type, kind.ids(**{f"{kind.point}__in": move.points}))
    acts = Transfer.objects.filter(station__in=move.stations).values_list("uuid", flat=True)
    note_for_both(move, "transfer", acts)
    note_for_both(move, "station", (station.pk for station in move.stations))
