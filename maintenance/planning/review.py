"""A supervisor's review of records. It changes nothing in a ledger, and so holds up no due date."""

from collections.abc import Sequence
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import translation
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require, require_person
from maintenance.base.bulk import insert_values
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_each
from maintenance.checks.confirming import require_standing
from maintenance.checks.locks import follow_transfers, lock_points
from maintenance.checks.models import Entry, Meaning, Record, Unreviewed
from maintenance.checks.signature_chain import Chains, open_chains
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import show
from maintenance.planning.inbox import deliver, line, section
from maintenance.planning.models import Comment, Countersignature, MessageKind

MOST_SIGNED_AT_ONCE = 1000
LONGEST_COMMENT = text_limits.NOTE


def awaiting_review(user: User) -> QuerySet[Record]:
    """A row copied from paper was signed there. A correction is a new record, and waits like one."""
    return Record.objects.visible_to(user).filter(pk__in=Unreviewed.objects.visible_to(user).values("record"))


def marks_of_waiting(records: QuerySet[Record]) -> QuerySet[Unreviewed]:
    """For counting them in many districts. Given a join, PostgreSQL would read all history into it."""
    own = records.filter(pk=OuterRef("record")).order_by().values("pk")
    return Unreviewed.objects.alias(chosen=Subquery(own)).filter(chosen__isnull=False)


def countersign(*, by: User, records: Sequence[Record]) -> list[Countersignature]:
    """Signs all the records or none. One that is signed already keeps its first signature."""
    require(by, Role.SUPERVISOR)
    require_person(by)
    for district_id in {record.district_id for record in records}:
        require(by, Role.SUPERVISOR, district_id)
    ids = [record.pk for record in records]
    with open_chains(by, records) as chains:
        require_standing(records, _("A record of %(point)s has been amended or voided. Nothing was signed."))
        signed = set(Countersignature.objects.filter(record__in=ids).values_list("record", flat=True))
        new = sorted({record for record in records if record.pk not in signed}, key=lambda record: record.pk)
        append_countersignatures(chains, new)
    return list(Countersignature.objects.filter(record__in=ids).select_related("record").order_by("record"))


def append_countersignatures(chains: Chains, records: Sequence[Record]) -> None:
    """Checks nothing: for records that are known to stand unsigned."""
    for record in records:
        chains.append(record, Meaning.COUNTERSIGNED)
    alike = {"by": chains.by.pk, "signature": chains.by.signature(), "at": chains.now}
    columns = {name: [value] * len(records) for name, value in alike.items()}
    columns |= {"record": [one.pk for one in records], "district": [one.district_id for one in records]}
    fields = list(map(Countersignature._meta.get_field, columns))
    insert_values(Countersignature, fields, list(columns.values()))
    Unreviewed.objects.filter(pk__in=[one.pk for one in records]).delete()
    note_each("countersignature", *records)


def is_returned() -> Exists:
    """For a query of records."""
    return Exists(Comment.objects.filter(record=OuterRef("pk"), returns=True))


def corrects_a_returned_one() -> Exists:
    """For a query of records. Amendments keep the place of the first."""
    earlier = {"record__point": OuterRef("point"), "record__place": OuterRef("place")}
    return Exists(Comment.objects.filter(returns=True, record__number__lt=OuterRef("number"), **earlier))


def returned_to(user: User) -> list[Comment]:
    """The latest comment on each of the person's records that was returned, and is not corrected yet."""
    if not may(user, Role.MECHANIC):
        return []
    open_ones = Comment.objects.visible_to(user).filter(
        returns=True, record__replaced_by=None, record__countersignature=None
    )
    latest = {one.record: one for one in open_ones.prefetch_related("record__point__station").order_by("pk")}
    return [comment for record, comment in latest.items() if is_author(user, record)]


def is_author(user: User, record: Record) -> bool:
    return record.entered_by_id == user.pk or user.login in authors_of(record)


def authors_of(record: Record) -> set[str]:
    """The logins of those who performed or typed it."""
    people = [*record.body["performed_by"], record.body["entered_by"]]
    return {person["login"] for person in people if person["login"]}


def may_comment(user: User, record: Record) -> bool:
    return may(user, Role.MECHANIC if is_author(user, record) else Role.SUPERVISOR, record.district_id)


def comment_on(
    *, by: User, id: UUID, record: Record, text: str, returns: bool = False
) -> tuple[Comment, bool]:
    """A supervisor comments, or `returns` the record, and its authors may answer.

    Also tells whether the comment is new.
    """
    require(by, Role.SUPERVISOR if returns else Role.MECHANIC, record.district_id)
    if not may_comment(by, record):
        raise PermissionDenied(_("Only a supervisor or the record's own performers may comment on it."))
    problems = Problems()
    with problems.at("text"):
        text = typed.read_text(text, LONGEST_COMMENT, lines=True)
    problems.raise_if_any()
    with transaction.atomic():
        # The record is neither corrected nor countersigned while it is being returned.
        lock_points([record.point_id])
        follow_transfers([record])
        fields = {"record": record, "district_id": record.district_id, "by": by, "signature": by.signature()}
        said = {"text": text, "returns": returns}
        comment, is_new = Comment.objects.get_or_create(uuid=id, defaults=fields | said)
        if (comment.record_id, comment.by_id, comment.text, comment.returns) != (
            record.pk,
            by.pk,
            text,
            returns,
        ):
            raise Conflict({"id": _("Another comment already has this id.")})
        if is_new and returns:
            _require_waiting(by, record)
        if is_new:
            note_each("comment", comment)
            _tell_the_others(comment)
    return comment, is_new


def _require_waiting(by: User, record: Record) -> None:
    if Entry.objects.filter(replaces=record).exists():
        raise Conflict({"returns": _("The record has been amended or voided meanwhile. Open it again.")})
    if not awaiting_review(by).filter(pk=record.pk).exists():
        raise Conflict(
            {"returns": _("A record that is countersigned, or copied from paper, is not returned.")}
        )


def _tell_the_others(comment: Comment) -> None:
    record = comment.record
    logins = authors_of(record) | set(record.comments.values_list("by__login", flat=True))
    for person in User.objects.filter(Q(login__in=logins) | Q(pk=record.entered_by_id)).exclude(
        pk=comment.by_id
    ):
        if may(person, Role.READER, record.district_id):
            with translation.override(person.language):
                words = (
                    _("Record returned: %(point)s")
                    if comment.returns
                    else _("Comment on a record: %(point)s")
                )
                subject = words % {"point": record.point.full_name}
                about = f"{record.point.full_name} · {record.card_info} · {show(record.day)}"
                said = section(comment.by.name, "info", [line(about, [comment.text], "record", record.uuid)])
                deliver(person, MessageKind.COMMENT, comment.uuid, subject, [said])
