"""What the regulation asks of a check besides its readings. A record that lacks it still saves and counts."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from uuid import UUID

from django.db import models
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.base.doubts import question
from maintenance.base.models import Attachment
from maintenance.checks.attaching import earlier_versions
from maintenance.checks.models import Entry
from maintenance.checks.signers import Standing, signers_of
from maintenance.norms.cards.commissioning import COMMISSIONING
from maintenance.norms.cards.shared import UNDISTORTED
from maintenance.norms.problems import Problems

# Named as a job is, since it stands in a higher app.
TRIPS_OF = "maintenance.planning.trip_lines.trips_by_place"
KEEP_OSCILLOGRAMS = (2, COMMISSIONING)
# A senior electromechanic or the head of a section, in words or by the telegraph code.
SENIOR = re.compile(r"\b(ШНС|ШЧУ|(старш\w*|ст\.)\s*(эл|мех)|нач\S*\s*(\w+\s+)?уч|senior)", re.IGNORECASE)


class Omission(models.TextChoices):
    CREW = "no_senior", _("Card 1 takes a senior electromechanic together with an electromechanic.")
    JOURNAL = "no_journal_entry", _("The entry in the inspection log is not given.")
    OSCILLOGRAM = "no_oscillogram", _("No oscillogram is attached.")

    @property
    def short(self) -> object:
        """For a list."""
        return SHORT[self]


SHORT = {
    Omission.CREW: _("no senior with an electromechanic"),
    Omission.JOURNAL: _("no entry in the log"),
    Omission.OSCILLOGRAM: _("no oscillogram"),
}

# Of a request to save a record.
KEYS = {Omission.CREW: "performed_by", Omission.JOURNAL: "journal_entry", Omission.OSCILLOGRAM: "attachments"}


def is_senior(position: str, role: str = "") -> bool:
    return role == Role.SUPERVISOR or bool(SENIOR.search(position))


def omissions_of(records: Sequence[Entry]) -> dict[int, list[Omission]]:
    """By the record's pk, for those that lack something. A copied row answers for nothing of its own."""
    own = [one for one in records if one.card and not one.copied and "copied_from" not in one.body]
    lacking = {
        Omission.CREW: _without_a_senior([record for record in own if record.card == 1]),
        # A ride takes nothing out of use, and is written up in its act.
        Omission.JOURNAL: [
            record for record in own if not record.card_info.from_train and not record.body["journal_entry"]
        ],
        Omission.OSCILLOGRAM: _without_a_file([record for record in own if _judges_an_oscillogram(record)]),
    }
    found = defaultdict(list)
    for omission, those in lacking.items():
        for record in those:
            found[record.pk].append(omission)
    return dict(found)


def warn_of_omissions(records: Sequence[Entry]) -> None:
    """For REST, once they are saved: each omission becomes a warning of the answer."""
    for omissions in omissions_of(records).values():
        for omission in omissions:
            question(Problems(), KEYS[omission], omission.value, omission.label)


def _without_a_senior(records: Sequence[Entry]) -> list[Entry]:
    signers = signers_of(records)
    crews = {
        record: [
            person
            for person, signer in zip(record.body["performed_by"], signers[record.pk], strict=False)
            if signer.standing != Standing.DECLINED
        ]
        for record in records
    }
    logins = {person["login"] for crew in crews.values() for person in crew if person["login"]}
    roles = dict(User.objects.filter(login__in=logins).values_list("login", "role"))
    return [record for record, crew in crews.items() if len(crew) < 2 or not _has_senior(crew, roles)]


def _has_senior(crew: Sequence[Mapping[str, str]], roles: Mapping[str, str]) -> bool:
    # Someone who has no account is typed with their position before their name.
    return any(
        is_senior(person["position"] if person["login"] else person["name"], roles.get(person["login"], ""))
        for person in crew
    )


def _judges_an_oscillogram(record: Entry) -> bool:
    """A check that failed earlier never came to it."""
    return record.card in KEEP_OSCILLOGRAMS and UNDISTORTED.key in record.readings


def _without_a_file(records: Sequence[Entry]) -> list[Entry]:
    """Files follow an amendment, and a trip's serve all its records."""
    if not records:
        return []
    standing_for = {one.uuid: one for one in records} | earlier_versions(records)
    holders = {uuid: {(one.point_id, one.place)} for uuid, one in standing_for.items()}
    versions = Entry.objects.filter(uuid__in=standing_for)
    for trip, point, place in import_string(TRIPS_OF)(versions):
        holders.setdefault(trip, set()).add((point, place))
    served = {place for uuid in _with_files(holders) for place in holders[uuid]}
    return [record for record in records if (record.point_id, record.place) not in served]


def _with_files(ids: Collection[UUID]) -> set[UUID]:
    files = Attachment.objects.standing().filter(
        subject_type__in=("record", "trip"), subject_id__in=[str(uuid) for uuid in ids]
    )
    return set(map(UUID, files.values_list("subject_id", flat=True)))
