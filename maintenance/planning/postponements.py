"""Work put off past its due day: who allowed it, and by which document. It is overdue all the same."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import count
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import object_to
from maintenance.base.feed import note_changes
from maintenance.norms.problems import Problems
from maintenance.norms.words import show
from maintenance.planning.decisions import mark_withdrawn
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.handovers import handing_over
from maintenance.planning.models import PlanItem
from maintenance.planning.models.decisions import Postponement
from maintenance.planning.progress import last_planned_day, lock_plan, progress_of
from maintenance.planning.replanning import replan
from maintenance.planning.work_calendar import working_days_of

MOVE_FIELDS = ["moved_from", "planned_on", "moved_by", "reason", "postponement", "changed_at"]


def _is_late(item: PlanItem, day: date) -> bool:
    return day > (item.due_on or date.max)


def check_permission(
    problems: Problems, items: Sequence[PlanItem], day: date, allowed_by: str, document: str
) -> None:
    """Bringing overdue work forward needs nobody's leave."""
    late = [item for item in items if _is_late(item, day)]
    given = {"allowed_by": allowed_by, "document": document}
    if not late:
        cause = _("This day is not past the due day, so it needs no permission. Clear this field.")
        problems.update({name: cause for name, text in given.items() if text})
    elif allowed_by or document or any(day > item.planned_on for item in late):
        due = {"day": show(min(item.due_on or day for item in late))}
        causes = {
            "allowed_by": _("The work is due on %(day)s. Name who allowed it to be done later."),
            "document": _("The work is due on %(day)s. Name the document that allows it to be done later."),
        }
        for name, text in given.items():
            if not text:
                object_to(problems, name, "postponed_without_permission", causes[name] % due)


def record_postponements(
    by: User, items: Sequence[PlanItem], day: date, reason: str, allowed_by: str, document: str
) -> None:
    """Before the items take their new day. Sets each one's `postponement`, which the caller saves."""
    id_ = uuid4()
    shared = {"uuid": id_, "entered_by": by, "allowed_by": allowed_by, "document": document}
    for item in items:
        former = item.postponement
        if not _is_late(item, day):
            item.postponement = None
        elif day > item.planned_on or allowed_by or document:
            stays = former and day == item.planned_on
            if former and stays and (former.allowed_by, former.document) == (allowed_by, document):
                continue
            assert item.due_on
            item.postponement = Postponement.objects.create(
                point_id=item.point_id,
                card=item.card,
                due_on=item.due_on,
                moved_from=former.moved_from if former and stays else item.planned_on,
                moved_to=day,
                reason=reason,
                replaces=former,
                **shared,
            )
    _note(Postponement.objects.filter(uuid=id_))


def _note(rows: QuerySet[Postponement]) -> None:
    note_changes(("postponement", *row) for row in rows.values_list("pk", "point__district"))


@transaction.atomic
def withdraw_postponement(*, by: User, id: UUID, reason: str) -> None:
    """Open work goes back to the postponement before this one, or else to the day that it had."""
    rows = Postponement.objects.visible_to(by).filter(uuid=id)
    require(by, Role.SUPERVISOR)
    districts = [lock_plan(pk) for pk in sorted(set(rows.values_list("point__district", flat=True)))]
    mark_withdrawn(by, Postponement.objects.filter(pk__in=rows.values("pk")), reason)
    _note(rows)
    for district in districts:
        items = PlanItem.objects.filter(district=district, postponement__in=rows)
        is_working, today = working_days_of(district), district.today()
        with handing_over(district, by):
            work = progress_of(items.select_related("district", "point", "postponement"))
            for one in work:
                item, gone = one.item, one.item.postponement
                assert gone
                item.postponement = former = _standing_before(gone)
                item.changed_at = timezone.now()
                if not one.is_open:
                    continue
                first = max(former.moved_to if former else gone.moved_from, today)
                item.planned_on = next(filter(is_working, (first + timedelta(n) for n in count())))
                if former:
                    item.moved_by_id, item.reason = former.entered_by_id, former.reason
                else:
                    item.moved_by, item.moved_from, item.reason = None, None, ""
            changed = [one.item for one in work]
            PlanItem.objects.bulk_update(changed, MOVE_FIELDS)
            note_items(district, changed)
            if changed and (last_day := last_planned_day(district)):
                replan(district, last_day, {item.point.station_id for item in changed})


def _standing_before(postponement: Postponement) -> Postponement | None:
    former = postponement.replaces
    while former and former.withdrawn_at:
        former = former.replaces
    return former
