"""Whoever gets or loses a station is told: one message for a transfer, or for a whole merger."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.exchange.transfer.move import Move
from maintenance.exchange.transfer.open_work import assignments_at
from maintenance.planning.inbox import deliver, line, section
from maintenance.planning.models import MessageKind
from maintenance.planning.overseers import overseers_of
from maintenance.registry.models import Transfer


def _doers(assignments: Mapping[str, Any]) -> list[User]:
    named = [*assignments["responsibles"].values(), *assignments["assignees"].values()]
    of_the_crew = Q(crew=assignments["crew"]) if assignments["crew"] else Q(pk__in=[])
    return list(User.objects.filter(of_the_crew | Q(pk__in=list(filter(None, named))), is_active=True))


def tell_people(by: User, move: Move, transfers: Sequence[Transfer]) -> None:
    losing, getting = list(overseers_of(move.former)), list(overseers_of(move.district))
    news: dict[User, list[Transfer]] = defaultdict(list)
    for transfer in transfers:
        for person in {*losing, *getting, *_doers(transfer.body), *_doers(assignments_at(transfer.station))}:
            news[person].append(transfer)
    for person, theirs in news.items():
        if person != by:
            with translation.override(person.language):
                _tell(person, move, theirs)


def _tell(person: User, move: Move, transfers: Sequence[Transfer]) -> None:
    if may(person, Role.READER, move.district.pk):
        title, tone = _("Stations taken over, with their open work"), "info"
        lines = [line(one.caption, [one.basis], "station", one.station_id) for one in transfers]
    else:
        title, tone = _("Stations handed over: their work is no longer yours"), "off"
        lines = [line(one.caption, [one.basis], "transfer-act", one.uuid) for one in transfers]
    more = f" (+{len(transfers) - 1})" if len(transfers) > 1 else ""
    subject = _("Transfer of a station: %(transfer)s") % {"transfer": transfers[0].caption + more}
    deliver(person, MessageKind.PLAN, transfers[0].uuid, subject, [section(title, tone, lines)])
