"""Approving a month's plan, which keeps a copy of its items, and withdrawing an approval."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from uuid import UUID

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes, note_each
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import show
from maintenance.planning.decisions import mark_withdrawn, sent_before
from maintenance.planning.models import PlanItem
from maintenance.planning.models.decisions import STANDING, Approval, ApprovedItem
from maintenance.planning.progress import lock_plan

COPIED = ("point_id", "card", "planned_on", "due_on", "assignee_id", "counts_from", "counts_after")


def approval_of(district: District, month: date) -> Approval | None:
    return district.approvals.filter(STANDING, month=month).select_related("entered_by").first()


def items_of_month(district: District, month: date) -> QuerySet[PlanItem]:
    return PlanItem.objects.filter(
        district=district, planned_on__range=(month, month + relativedelta(day=31))
    )


@transaction.atomic
def approve_month(
    *,
    by: User,
    id: UUID,
    district: District,
    month: date,
    approved_by: str,
    approved_on: date,
    position: str = "",
) -> tuple[Approval, bool]:
    """`month` is any of its days. Also tells whether the approval is new."""
    require(by, Role.SUPERVISOR, district.pk)
    problems, month = Problems(), month.replace(day=1)
    with problems.at("approved_by"):
        approved_by = typed.read_text(approved_by, text_limits.NAME)
    with problems.at("position"):
        position = typed.read_text(position, text_limits.NAME, required=False)
    if approved_on > district.today() or month - approved_on > timedelta(366):
        problems["approved_on"] = _("Give a day that has come, and is at most a year before the month.")
    problems.raise_if_any()

    lock_plan(district.pk)
    content = {"district": district, "month": month, "approved_by": approved_by, "position": position}
    content["approved_on"] = approved_on
    if stored := sent_before(Approval.objects.all(), id, content):
        return stored, False
    if other := approval_of(district, month):
        cause = _("This month is already approved (%(approval)s). To approve it anew, withdraw that first.")
        raise Conflict({"month": cause % {"approval": other}})
    items = list(
        items_of_month(district, month).order_by("point", "card", "counts_from", "counts_after", "planned_on")
    )
    if not items:
        raise Invalid({"month": _("No work is planned for this period.")})
    if (changed_on := district.local(max(item.changed_at for item in items)).date()) > approved_on:
        cause = _("The plan was last changed on %(changed)s, after %(day)s. It is kept as it stands now.")
        days = {"changed": show(changed_on), "day": show(approved_on)}
        question(problems, "approved_on", "changed_since_approval", cause % days)
    problems.raise_if_any()
    approval = Approval.objects.create(uuid=id, entered_by=by, **content)
    copies = ApprovedItem.objects.bulk_create(_copies(approval, items), 500)
    note_each("approval", approval)
    note_changes(("approved_item", one.pk, approval.district_id) for one in copies)
    return approval, True


def _copies(approval: Approval, items: Sequence[PlanItem]) -> Iterator[ApprovedItem]:
    """Each takes passes until the next of its point and card begins to, and never after the month."""
    month_end = (approval.last_day + timedelta(1), 0)
    for _series, own in groupby(items, lambda item: (item.point_id, item.card)):
        for item, following in pairwise([*own, None]):
            assert item
            day, place = (following.counts_from, following.counts_after) if following else month_end
            copied = {name: getattr(item, name) for name in COPIED}
            yield ApprovedItem(approval=approval, item_id=item.uuid, ends_on=day, ends_after=place, **copied)


@transaction.atomic
def withdraw_approval(*, by: User, approval: Approval, reason: str) -> None:
    """Its copy stays, to be read. The month can then be approved anew."""
    require(by, Role.SUPERVISOR, approval.district_id)
    lock_plan(approval.district_id)
    mark_withdrawn(by, Approval.objects.filter(pk=approval.pk), reason)
    note_each("approval", approval)
