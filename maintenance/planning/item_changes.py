"""Changes to a district's plan items that are worked out, and not yet saved."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.db.models import Max

from maintenance.accounts.models import District
from maintenance.base.feed import note_rows
from maintenance.base.staging import staged
from maintenance.planning.feed_dependents import begun_beside
from maintenance.planning.models.plans import PlanItem

LAID_OUT = ("planned_on", "due_on", "counts_from", "counts_after")


@dataclass
class ItemChanges:
    district: District
    # The new ones have no id.
    written: list[PlanItem] = field(default_factory=list)
    dropped: list[PlanItem] = field(default_factory=list)

    def save(self) -> None:
        """The caller holds the plan's lock."""
        with self.made_ready() as save:
            save(())

    @contextmanager
    def made_ready(self) -> Iterator[Callable[[Collection[int]], None]]:
        """Does all that needs no lock. Gives a function that saves them, except at the given points."""
        items = [*self.written, *self.dropped]
        noted = [*(item.pk for item in items if item.pk), *begun_beside(self.district, items)]
        dropped = [item.pk for item in self.dropped]

        def save(without: Collection[int]) -> None:
            if not items:
                return
            stored = PlanItem.objects.filter(district=self.district).exclude(point__in=without)
            newest = PlanItem.objects.aggregate(id=Max("pk"))["id"] or 0
            note_rows("plan_item", stored.filter(pk__in=noted))
            stored.filter(pk__in=dropped).delete()
            write(without)
            note_rows("plan_item", stored.filter(pk__gt=newest))

        hands = ("assignee", "absence")
        with staged(self.written, update=[*LAID_OUT, *hands, "changed_at"], by="point_id") as write:
            yield save
