"""The jobs that tell people of a declined signature, and of a change to a record that they had signed."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.checks.models import Entry, EntryType, Meaning, Signature
from maintenance.norms.words import show
from maintenance.planning.inbox import Line, deliver, line, section
from maintenance.planning.models import Comment, MessageKind
from maintenance.planning.overseers import Audience


def tell_of_declining(signature_ids: Sequence[str]) -> None:
    """Or of taking a refusal back, by one person at one moment. To the supervisors and to the typist."""
    refusals = Signature.objects.filter(uuid__in=signature_ids).select_related("record__point__station")
    news: dict[User, list[Entry]] = defaultdict(list)
    audience = Audience()
    for refusal in refusals.order_by("pk"):
        for person in {*audience.of(refusal.record.point), refusal.record.entered_by} - {refusal.by}:
            news[person].append(refusal.record)
    said = refusals.earliest("pk").body
    denies, confirms = (
        _("%(name)s denies taking part in the work"),
        _("%(name)s has confirmed the work after all"),
    )
    words = denies if said["meaning"] == Meaning.DECLINED else confirms
    _tell(
        news,
        said["id"],
        lambda: words % said["by"],
        lambda record: _line(record, record, [said.get("reason")]),
    )


def tell_of_replacing(entry_ids: Sequence[int]) -> None:
    """To those who signed or returned the records that these entries amend or void."""
    entries = Entry.objects.filter(pk__in=entry_ids)
    successors = {entry.replaces_id: entry for entry in entries}
    replaced = entries.values("replaces")
    signed = Signature.objects.filter(record__in=replaced).exclude(meaning=Meaning.DECLINED)
    returned = Comment.objects.filter(record__in=replaced, returns=True)
    related = ("by", "record__point__station")
    words: list[Signature | Comment] = [*signed.select_related(*related), *returned.select_related(*related)]
    news: dict[User, list[Entry]] = defaultdict(list)
    for word in words:
        if word.by_id != successors[word.record_id].entered_by_id and word.record not in news[word.by]:
            news[word.by].append(word.record)

    def line_of(record: Entry) -> Line:
        change = successors[record.pk]
        is_void = change.type == EntryType.VOID
        details = [_("Voided") if is_void else _("Amended"), change.body["entered_by"]["name"]]
        return _line(record, record if is_void else change, [*details, change.body["reason"]])

    _tell(news, min(entry_ids), lambda: str(_("Records that you signed or returned have changed")), line_of)


def _line(record: Entry, leads_to: Entry, details: Sequence[object]) -> Line:
    about = f"{record.point.full_name} · {record.card_info} · {show(record.day)}"
    return line(about, details, "record", leads_to.uuid)


def _tell(
    news: Mapping[User, Sequence[Entry]],
    about: object,
    subject: Callable[[], str],
    line_of: Callable[[Entry], Line],
) -> None:
    for person, records in news.items():
        with translation.override(person.language):
            if lines := [line_of(one) for one in records if may(person, Role.READER, one.district_id)]:
                title = f"{subject()}: {records[0].point.full_name}{'…' if len(lines) > 1 else ''}"
                deliver(person, MessageKind.SIGNING, about, title, [section(subject(), "soon", lines)])
