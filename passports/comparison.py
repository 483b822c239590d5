"""Whether a printout is still current, and if not, what has changed since."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from uuid import UUID

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from maintenance.checks.confirming import ANSWERS
from maintenance.checks.models import Entry, Meaning
from maintenance.norms.words import show
from passports.models import Printout
from passports.passport import Passport, printed_records

KINDS = ("added", "amended", "voided", "nominal", "renamed", "retirement", "signature")
NAMES = {
    "railway": gettext_lazy("Railway"),
    "district": gettext_lazy("District"),
    "station": gettext_lazy("Station"),
    "point": gettext_lazy("Point"),
}


@dataclass(frozen=True)
class Difference:
    kind: str
    message: str
    record: UUID | None = None


def differences(printout: Printout, now: Passport | None = None) -> list[Difference]:
    """Within the printout's own range of dates. Empty if it is current."""
    now = now or Passport(printout.point, printout.span)
    found: list[Difference] = []
    if now.fingerprint != printout.fingerprint:
        found += [*_of_particulars(printout, now), *_of_records(printout, now)]
    return [*found, *_of_signatures(printout, now)]


def can_be_continued(changes: Sequence[Difference]) -> bool:
    return bool(changes) and all(change.kind == "added" for change in changes)


def records_on(printout: Printout) -> set[int]:
    """The ids of those that it prints, together with the sheets before it."""
    return {record.pk for record in printed_records(printout.point, printout.head, printout.span)} | set(
        printout.carried
    )


def _of_signatures(printout: Printout, now: Passport) -> Iterator[Difference]:
    """A signature that came later leaves the paper true. A refusal, or taking one back, does not."""
    answers = now.point.signatures.filter(meaning__in=ANSWERS).order_by("number")
    then, last = {}, {}
    for number, record_id, by_id, meaning in answers.values_list("number", "record", "by", "meaning"):
        last[record_id, by_id] = meaning
        if number <= printout.last_signature:
            then[record_id, by_id] = meaning
    if changed := {
        who[0] for who in last if (then.get(who) == Meaning.DECLINED) != (last[who] == Meaning.DECLINED)
    }:
        sources = {str(uuid) for uuid in Entry.objects.filter(pk__in=changed).values_list("uuid", flat=True)}
        words = _("Card %(card)s of %(day)s: a performer has declined, or taken a refusal back.")
        for record in now.records:
            is_affected = record.pk in changed or record.body.get("copied_from") in sources
            if is_affected and record.number <= printout.head.number:
                yield _about(record, "signature", words)


def _of_particulars(printout: Printout, now: Passport) -> Iterator[Difference]:
    old, new = printout.particulars, now.particulars
    for key, label in NAMES.items():
        if old[key] != new[key]:
            words = {"what": label, "old": old[key], "new": new[key]}
            yield Difference("renamed", _("%(what)s: was “%(old)s”, now “%(new)s”.") % words)
    if old["nominal"] != new["nominal"]:
        yield Difference("nominal", _("The nominal data or the generators have changed."))
    if old["retired_on"] != new["retired_on"]:
        retired = _("The point was retired on %(day)s.") % {"day": show(now.retired_on or "")}
        yield Difference("retirement", retired if now.retired_on else _("The point is back in service."))


def _of_records(printout: Printout, now: Passport) -> Iterator[Difference]:
    then = records_on(printout)
    gone = Entry.objects.filter(pk__in=then - {record.pk for record in now.records})
    for record in gone.select_related("replaced_by").in_history_order():
        if record.state == "voided":
            yield _about(record, "voided", _("Card %(card)s of %(day)s: the printed check was voided."))
        elif record.state == "amended":
            yield _about(record, "amended", _("Card %(card)s of %(day)s: the printed check was amended."))
        elif all(other.card != record.card for other in now.records):
            yield _about(record, "voided", _("Card %(card)s of %(day)s: the printed check no longer holds."))
    for record in now.records:
        # A correction of a printed row is told once, above.
        if record.pk not in then and record.replaces_id not in then:
            yield _about(record, "added", _("Card %(card)s of %(day)s: a check that the printout lacks."))


def _about(record: Entry, kind: str, words: str) -> Difference:
    return Difference(kind, words % {"card": record.card, "day": show(record.day)}, record.uuid)
