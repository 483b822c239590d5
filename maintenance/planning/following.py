"""The jobs by which a plan follows what happens outside it, with nobody making it again."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from maintenance.base.feed import note_changes
from maintenance.checks.models import Due, Entry, EntryType
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.handovers import handing_over
from maintenance.planning.layout import BRINGS, LABORATORY_CAR
from maintenance.planning.models.plans import PlanItem
from maintenance.planning.progress import last_planned_day, lock_plan, progress_of
from maintenance.planning.replanning import replan
from maintenance.planning.roster import assignable_people
from maintenance.registry.models import Point


def follow_points(ids: Sequence[int]) -> None:
    """After a retirement, or the withdrawal of something that made work due."""
    by_district = defaultdict(list)
    for pk, district_id in Point.objects.filter(pk__in=ids).values_list("pk", "district"):
        by_district[district_id].append(pk)
    for district_id, points in by_district.items():
        with transaction.atomic():
            district = lock_plan(district_id)
            if last_day := last_planned_day(district):
                with handing_over(district, of_crews=False):
                    dropped = list(_uncalled_for(points))
                    PlanItem.objects.filter(pk__in=[item.pk for item in dropped]).delete()
                    note_items(district, dropped)
                    replan(district, last_day, points=points)


def _uncalled_for(points: Collection[int]) -> Iterator[PlanItem]:
    """Making the plan again would leave these: work that was missed, assigned or moved."""
    causes = Q(type__in=(EntryType.EVENT, EntryType.REVISION)) | Q(card__in=BRINGS)
    replaced = Entry.objects.filter(causes, point__in=points, replaced_by__isnull=False)
    withdrawn = set(replaced.values_list("point", "day"))
    dues = {(due.point_id, due.card): due.due_on for due in Due.objects.filter(point__in=points)}
    items = PlanItem.objects.filter(point__in=points).exclude(card=LABORATORY_CAR)
    for work in progress_of(items.select_related("district", "point")):
        item, due_on = work.item, dues.get((work.item.point_id, work.item.card))
        if work.done:
            continue
        if item.point.retired_on:
            if item.planned_on >= item.point.retired_on or item.point.withdrawn:
                yield item
        elif item.point.project or (
            item.due_on
            and (item.point_id, item.due_on) in withdrawn
            and not (due_on and due_on <= item.due_on)
        ):
            yield item


def release_work(person_id: int) -> None:
    """What is not done goes back to the crew, in each district where the person can no longer do it."""
    theirs = PlanItem.objects.filter(Q(assignee=person_id) | Q(instead_of=person_id))
    for district_id in set(theirs.values_list("district", flat=True)):
        with transaction.atomic():
            district = lock_plan(district_id)
            if assignable_people(district_id).filter(pk=person_id).exists():
                continue
            here = theirs.filter(district=district_id).prefetch_related("district")
            undone = [work.item.pk for work in progress_of(here) if not work.done]
            with handing_over(district):
                stored = PlanItem.objects.filter(pk__in=undone)
                stored.filter(assignee=person_id).update(assignee=None, changed_at=timezone.now())
                stored.filter(instead_of=person_id).update(instead_of=None, changed_at=timezone.now())
                note_changes(("plan_item", pk, district_id) for pk in undone)
