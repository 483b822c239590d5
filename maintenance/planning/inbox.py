"""Writing to a person: into their inbox, and from there by e-mail."""

from collections.abc import Sequence
from typing import TypedDict

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.jobs import queue
from maintenance.norms.typed import undirected
from maintenance.planning.models import Message, MessageKind

MOST_LINES = 50


class Line(TypedDict):
    text: str
    detail: str
    path: str


class Section(TypedDict):
    title: str
    tone: str
    lines: list[Line]
    # How many lines were left out, and the list that has them all.
    more: int
    more_path: str


def section(title: object, tone: str, lines: Sequence[Line], total: int = 0, more_path: str = "") -> Section:
    shown = list(lines[:MOST_LINES])
    more = max(total, len(lines)) - len(shown)
    return Section(title=str(title), tone=tone, lines=shown, more=more, more_path=more_path)


def line(text: str, details: Sequence[object], page: str, *arguments: object) -> Line:
    detail = " · ".join(str(part) for part in details if part)
    return Line(text=text, detail=detail, path=reverse(page, args=arguments))


def deliver(to: User, kind: MessageKind, about: object, subject: str, sections: Sequence[Section]) -> bool:
    """Writes the message unless the person has it already, and tells whether it did."""
    if to.is_service:
        return False
    content = {"subject": undirected(subject), "sections": list(sections)}
    scope = {"district_id": to.district_id, "railway_id": to.railway_id}
    with transaction.atomic():
        message, is_new = Message.objects.get_or_create(
            recipient=to, kind=kind, about=str(about), defaults={**content, **scope}
        )
        if is_new and to.email and settings.EMAIL_HOST:
            queue("mail:send", most_attempts=None, message_id=message.pk)
    return is_new


def mark_read(*, by: User, ids: Sequence[int] | None = None) -> int:
    """The person's own messages with these ids, or all of them. Tells how many were unread."""
    require(by, Role.READER)
    unread = Message.objects.visible_to(by).unread()
    return (unread if ids is None else unread.filter(pk__in=ids)).update(read_at=timezone.now())
