"""A person's inbox: digests, alerts and comments."""

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_POST

from maintenance.planning.inbox import mark_read
from maintenance.planning.models import Message, MessageKind
from sautops.listing import Column, Filters, FlagFilter, Listing, list_page
from sautops.ui.current_user import user_of
from sautops.ui.display import show
from sautops.ui.links import link_to

NEW = pgettext_lazy("message", "New")


class MessageFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind of message"), choices=MessageKind.choices)
    unread = FlagFilter(label=_("Unread"), method="by_unread")

    def by_unread(self, rows: QuerySet[Message], name: str, unread: bool) -> QuerySet[Message]:
        return rows.filter(read_at__isnull=unread)


MESSAGES = Listing(
    name="inbox",
    title=_("Inbox"),
    rows=lambda user: Message.objects.visible_to(user),
    filters=MessageFilters,
    columns=[
        Column("subject", _("Subject"), link=lambda message: reverse("message", args=[message.pk])),
        Column("state", _("State"), lambda row: None if row.read_at else NEW, badge=lambda row: "info"),
        Column(
            "kind",
            _("Kind of message"),
            Message.get_kind_display,
            badge=lambda message: "failed" if message.kind == MessageKind.ALERT else None,
        ),
        Column("written_at", _("Received"), sort=["pk"]),
    ],
    sort="-written_at",
    empty=_("No messages. A digest comes on the days when something is due."),
)


def inbox(request: HttpRequest) -> HttpResponseBase:
    has_unread = Message.objects.visible_to(user_of(request)).unread().exists()
    return list_page(request, MESSAGES, "planning/inbox/inbox.html", has_unread=has_unread)


def message_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    message = get_object_or_404(Message.objects.visible_to(user), pk=pk)
    if not message.read_at:
        mark_read(by=user, ids=[message.pk])
    context = {
        "title": message.subject,
        "subtitle": show(message.written_at),
        "breadcrumbs": [link_to(_("Inbox"), "inbox")],
        "sections": message.sections,
    }
    return render(request, "planning/inbox/message.html", context)


@require_POST
def read_all(request: HttpRequest) -> HttpResponse:
    mark_read(by=user_of(request))
    return redirect("inbox")
