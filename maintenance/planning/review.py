"""A supervisor's review of records. It changes nothing in a ledger, and so holds up no due date."""

from collections.abc import Sequence
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.checks.models import Entry, Record
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import show
from maintenance.planning.inbox import deliver, line, section
from maintenance.planning.models import Comment, Countersignature, MessageKind

MOST_SIGNED_AT_ONCE = 1000
LONGEST_COMMENT = text_limits.NOTE


def awaiting_review(user: User) -> QuerySet[Record]:
    """A row copied from paper was signed there. A correction is a new record, and waits like one."""
    # With outer joins PostgreSQL expects one row, and reads a network's whole history to find a page.
    is_signed = Exists(Countersignature.objects.filter(record=OuterRef("pk")))
    is_replaced = Exists(Entry.objects.filter(replaces=OuterRef("pk")))
    return Record.objects.visible_to(user).filter(~is_signed, ~is_replaced, copied=False)


def countersign(*, by: User, records: Sequence[Record]) -> list[Countersignature]:
    """Signs all the records or none. One that is signed already keeps its first signature."""
    require(by, Role.SUPERVISOR)
    for district_id in {record.district_id for record in records}:
        require(by, Role.SUPERVISOR, district_id)
    ids = [record.pk for record in records]
    if replaced := Entry.objects.filter(replaces__in=ids).select_related("point__station").first():
        cause = _("A record of %(point)s has been amended or voided. Nothing was signed.")
        raise Conflict({"records": cause % {"point": replaced.point.full_name}})
    signatures = [
        Countersignature(record=record, district_id=record.district_id, by=by, signature=by.signature())
        # In id order, so that two supervisors who sign the same records cannot deadlock.
        for record in sorted(set(records), key=lambda record: record.pk)
    ]
    with transaction.atomic():
        Countersignature.objects.bulk_create(signatures, ignore_conflicts=True)
        note_changes(("countersignature", record.uuid, record.district_id) for record in records)
    return list(Countersignature.objects.filter(record__in=ids).select_related("record").order_by("record"))


def authors_of(record: Record) -> set[str]:
    """The logins of those who performed or typed it."""
    people = [*record.body["performed_by"], record.body["entered_by"]]
    return {person["login"] for person in people if person["login"]}


def may_comment(user: User, record: Record) -> bool:
    is_author = may(user, Role.MECHANIC, record.district_id) and user.login in authors_of(record)
    return is_author or may(user, Role.SUPERVISOR, record.district_id)


def comment_on(*, by: User, id: UUID, record: Record, text: str) -> tuple[Comment, bool]:
    """A supervisor comments, and the record's authors may answer. Also tells whether the comment is new."""
    require(by, Role.MECHANIC, record.district_id)
    if not may_comment(by, record):
        raise PermissionDenied(_("Only a supervisor or the record's own performers may comment on it."))
    problems = Problems()
    with problems.at("text"):
        text = typed.read_text(text, LONGEST_COMMENT, lines=True)
    problems.raise_if_any()
    fields = {"record": record, "district_id": record.district_id, "by": by, "signature": by.signature()}
    with transaction.atomic():
        comment, is_new = Comment.objects.get_or_create(uuid=id, defaults={**fields, "text": text})
        if (comment.record_id, comment.by_id, comment.text) != (record.pk, by.pk, text):
            raise Conflict({"id": _("Another comment already has this id.")})
        if is_new:
            note_changes([("comment", comment.uuid, comment.district_id)])
            _tell_the_others(comment)
    return comment, is_new


def _tell_the_others(comment: Comment) -> None:
    record = comment.record
    logins = authors_of(record) | set(record.comments.values_list("by__login", flat=True))
    for person in User.objects.filter(login__in=logins).exclude(pk=comment.by_id):
        if may(person, Role.READER, record.district_id):
            with translation.override(person.language):
                subject = _("Comment on a record: %(point)s") % {"point": record.point.full_name}
                about = f"{record.point.full_name} · {record.card_info} · {show(record.day)}"
                said = section(comment.by.name, "info", [line(about, [comment.text], "record", record.uuid)])
                deliver(person, MessageKind.COMMENT, comment.uuid, subject, [said])
