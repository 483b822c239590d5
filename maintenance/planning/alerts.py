"""The jobs that tell supervisors of failed checks, switch-offs and defects: one message for a batch."""

from collections import defaultdict
from collections.abc import Sequence

from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.accounts.zones import district_time, read_by
from maintenance.checks.alarms import alarming
from maintenance.checks.models import Defect, DefectState, Entry, EntryType, RequestState, SwitchOffRequest
from maintenance.norms.cards.rides import DESIGN_KEYS
from maintenance.norms.words import show
from maintenance.planning.inbox import Line, deliver, line, section
from maintenance.planning.models import MessageKind
from maintenance.planning.overseers import Audience, beyond_own_crews


def alert_overseers(entry_ids: list[int]) -> None:
    stored = Entry.objects.filter(pk__in=entry_ids).select_related("point__station", "district", "snapshot")
    # Asked again: the job may have waited, and a failure been mended or voided meanwhile.
    entries = alarming(list(stored.order_by("pk")))
    news: dict[User, list[Entry]] = defaultdict(list)
    audience = Audience()
    for entry in entries:
        for person in audience.of(entry.point):
            news[person].append(entry)
    # What card 3 finds wrong with the design is for those who keep the nominal data.
    for entry in filter(_concerns_the_design, entries):
        for engineer in User.objects.people().filter(role=Role.ENGINEER, district=entry.district):
            if entry not in news[engineer]:
                news[engineer].append(entry)
    for person, theirs in news.items():
        with translation.override(person.language), read_by(person):
            _alert(person, min(entry_ids), theirs)


def alert_of_defect(defect_id: int) -> None:
    defect = Defect.objects.select_related("point__station", "district", "opened_by").get(pk=defect_id)
    if defect.state != DefectState.OPEN:
        return
    where = defect.point.full_name
    for person in (one for one in Audience().of(defect.point) if one != defect.opened_by):
        with translation.override(person.language):
            details = [show(defect.opened_on), defect.description, defect.opened_by]
            found = section(_("Defect"), "failed", [line(where, details, "defect", defect.uuid)])
            subject = _("SAUT defect: %(point)s") % {"point": where}
            deliver(person, MessageKind.ALERT, defect.uuid, subject, [found])


def alert_of_request(request_id: int) -> None:
    """One that has been met meanwhile, or that repeats one which still waits, is no news."""
    waiting = SwitchOffRequest.objects.filter(state=RequestState.WAITING)
    asked = waiting.filter(pk=request_id).select_related("point__station", "district", "asked_by").first()
    if asked is None or waiting.filter(point=asked.point_id, pk__lt=request_id).exists():
        return
    for person in (one for one in Audience().of(asked.point) if one != asked.asked_by):
        with translation.override(person.language), read_by(person):
            subject = _("Request to switch off a SAUT point: %(point)s")
            _tell_of_request(person, asked, subject, [asked.when, asked.reason, asked.asked_by])


def tell_of_refusal(request_id: int) -> None:
    asked = SwitchOffRequest.objects.select_related("point__station", "asked_by").get(pk=request_id)
    person = asked.asked_by
    if person != asked.declined_by and may(person, Role.READER, asked.district_id):
        with translation.override(person.language):
            subject = _("Your request to switch off is declined: %(point)s")
            _tell_of_request(person, asked, subject, [asked.answer, asked.declined_by])


def _tell_of_request(person: User, asked: SwitchOffRequest, subject: str, details: Sequence[object]) -> None:
    where = asked.point.full_name
    found = section(
        _("Request to switch off"), "off", [line(where, details, "switch-off-request", asked.uuid)]
    )
    deliver(person, MessageKind.ALERT, asked.uuid, subject % {"point": where}, [found])


def _concerns_the_design(entry: Entry) -> bool:
    return entry.card == 3 and any(finding.key in DESIGN_KEYS for finding in entry.findings)


def _alert(person: User, batch: int, entries: Sequence[Entry]) -> None:
    failed = [_failure_line(entry) for entry in entries if entry.type == EntryType.RECORD]
    off = [_switch_off_line(entry) for entry in entries if entry.type == EntryType.SWITCH_OFF]
    crews = beyond_own_crews(person)
    every_failure = reverse("due", query={"failed": "true", **crews})
    sections = [
        section(_("Out of norm"), "failed", failed, more_path=every_failure),
        section(_("Points switched off"), "off", off, more_path=reverse("board", query=crews)),
    ]
    points = list(dict.fromkeys(entry.point.full_name for entry in entries))
    where = points[0] + (f" (+{len(points) - 1})" if len(points) > 1 else "")
    subject = _("SAUT out of norm: %(point)s") if failed else _("SAUT point switched off: %(point)s")
    sections = [part for part in sections if part["lines"]]
    deliver(person, MessageKind.ALERT, batch, subject % {"point": where}, sections)


def _failure_line(record: Entry) -> Line:
    details = [record.card_info, show(record.day), show(record.finding_messages), show(record.performers)]
    return line(record.point.full_name, details, "record", record.uuid)


def _switch_off_line(entry: Entry) -> Line:
    when = f"{show(entry.day)} {district_time(entry.district, entry.day, entry.moment)}"
    journal = f"{_('Entry in the inspection log')}: {entry.body['journal_entry']}"
    details = [when, entry.body["reason"], journal, entry.body["entered_by"]["name"]]
    return line(entry.point.full_name, details, "point", entry.point_id)
