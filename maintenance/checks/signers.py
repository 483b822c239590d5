"""Who has signed a record, when and in what meaning, and who is only named in it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import models
from django.utils.translation import pgettext_lazy

from maintenance.checks.models import Entry, EntryType, Meaning, Signature
from maintenance.norms.cards.commissioning import COMMISSIONING

APPROVING = (EntryType.ACCEPTANCE, EntryType.RENEWAL)


class Standing(models.TextChoices):
    SIGNED = "signed", pgettext_lazy("signature", "Signed")
    UNCONFIRMED = "unconfirmed", pgettext_lazy("signature", "Not confirmed")
    DECLINED = "declined", pgettext_lazy("signature", "Denies taking part")
    OUTSIDE = "outside", pgettext_lazy("signature", "Has no account: signs in ink")
    ON_PAPER = "on_paper", pgettext_lazy("signature", "Signed on paper")


@dataclass(frozen=True)
class Signer:
    meaning: Meaning
    # Login, name and position.
    person: Mapping[str, str | None]
    standing: Standing = Standing.SIGNED
    # When they signed or declined.
    at: datetime | None = None
    reason: str = ""
    # Whether they signed by saving the entry, and not afterwards.
    has_saved: bool = False

    @property
    def is_signed(self) -> bool:
        return self.standing == Standing.SIGNED


def signers_of(
    records: Sequence[Entry], signatures: Iterable[Signature] | None = None
) -> dict[int, list[Signer]]:
    """By the record's pk: its performers, then whoever else entered, countersigned and approved it.

    `signatures`, in their order, are those that count: all of them unless given.
    """
    sources = _sources_of(records)
    if signatures is None:
        signatures = Signature.objects.filter(record__in=[*records, *sources.values()]).order_by("number")
    given = defaultdict(list)
    for signature in signatures:
        given[signature.record_id].append(signature)
    approvals = _approvals([*sources.values(), *(one for one in records if one.card == COMMISSIONING)])
    found = {}
    for record in records:
        source = sources.get(record.body.get("copied_from", ""), record)
        own = given[record.pk]
        answers = own if source is record else sorted([*given[source.pk], *own], key=lambda one: one.number)
        found[record.pk] = [
            *_authors(source, answers),
            *(_signer(one) for one in own if one.meaning == Meaning.COUNTERSIGNED),
        ]
        if approval := approvals.get(str(source.uuid)):
            found[record.pk].append(_saver(approval, Meaning.APPROVED))
    return found


def _sources_of(records: Sequence[Entry]) -> dict[str, Entry]:
    """A row that the product drew from a check of §2 says what that check says, under its signatures."""
    ids = {record.body["copied_from"] for record in records if "copied_from" in record.body}
    return {str(entry.uuid): entry for entry in Entry.objects.filter(uuid__in=ids)}


def _approvals(checks: Sequence[Entry]) -> dict[str, Entry]:
    """An acceptance, or the completion of a renewal, approves the check of §2 that it cites."""
    steps = Entry.objects.filter(point__in={check.point_id for check in checks}, type__in=APPROVING)
    return {step.body["check"]: step for step in steps.standing().order_by("number") if "check" in step.body}


def _authors(record: Entry, answers: Sequence[Signature]) -> Iterator[Signer]:
    typist = record.body["entered_by"]["login"]
    last_words = {one.body["named_as"]: one for one in answers if "named_as" in one.body}
    has_signed = False
    for person in record.body["performed_by"]:
        login = person["login"]
        if record.copied:
            yield Signer(Meaning.PERFORMED, person, Standing.ON_PAPER)
        elif login == typist:
            has_signed = True
            yield _saver(record, Meaning.PERFORMED)
        elif login in last_words:
            yield _signer(last_words[login])
        else:
            yield Signer(Meaning.PERFORMED, person, Standing.UNCONFIRMED if login else Standing.OUTSIDE)
    if not has_signed:
        yield _saver(record, Meaning.ENTERED)


def _saver(entry: Entry, meaning: Meaning) -> Signer:
    return Signer(meaning, entry.body["entered_by"], at=entry.entered_at, has_saved=True)


def _signer(signature: Signature) -> Signer:
    person = signature.body["by"]
    if signature.meaning == Meaning.DECLINED:
        return Signer(Meaning.PERFORMED, person, Standing.DECLINED, signature.at, signature.body["reason"])
    return Signer(Meaning(signature.meaning), person, at=signature.at)
