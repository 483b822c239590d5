"""What the review list says of each record besides its result: the talk about it, and what it lacks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from maintenance.checks.models import Record
from maintenance.checks.omissions import omissions_of
from maintenance.checks.signers import Standing, signers_of
from maintenance.planning.models import Comment


class Talk(NamedTuple):
    tone: str
    label: str


def add_marks(records: Sequence[Record]) -> None:
    """Sets `talk`, `is_returned` and `lacks` on each."""
    omissions, signers, threads = omissions_of(records), signers_of(records), defaultdict(list)
    near = Comment.objects.filter(
        record__point__in={one.point_id for one in records}, record__place__in={one.place for one in records}
    )
    for comment in near.select_related("record").order_by("pk"):
        threads[comment.record.point_id, comment.record.place].append(comment)
    for record in records:
        thread = threads[record.point_id, record.place]
        lacks = [omission.short for omission in omissions.get(record.pk, ())]
        lacks += [warning.removesuffix(".") for warning in record.warnings]
        lacks += [
            f"{signer.person['name']}: {str(signer.standing.label).lower()}"
            for signer in signers[record.pk]
            # A driver is not expected to have an account.
            if not signer.is_signed
            and not (signer.standing == Standing.OUTSIDE and record.card_info.from_train)
        ]
        is_returned = any(one.returns and one.record_id == record.pk for one in thread)
        vars(record).update(talk=_talk(thread, is_returned), is_returned=is_returned, lacks=lacks)


def _talk(thread: Sequence[Comment], is_returned: bool) -> Talk | None:
    returners = {comment.by_id for comment in thread if comment.returns}
    if is_returned:
        return Talk("overdue", _("Returned") if thread[-1].by_id in returners else _("Returned, answered"))
    if returners:
        return Talk("ok", _("Corrected after return"))
    return Talk("info", _("Commented")) if thread else None
