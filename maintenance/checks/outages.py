"""When a point was switched off, worked out from its standing switchings and its retirement."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from django.db.models import QuerySet

from maintenance.base.feed import note_each
from maintenance.checks.models import Entry, EntryType, RequestState, SwitchOffRequest
from maintenance.registry.models import Point

SWITCHES = (EntryType.SWITCH_OFF, EntryType.SWITCH_ON)


@dataclass
class Outage:
    off: Entry
    # What ended it: a switching on, or the point's retirement.
    on: Entry | None = None

    @property
    def since(self) -> datetime:
        return moment_of(self.off)

    @property
    def until(self) -> datetime | None:
        """None while the point is still switched off."""
        return max(moment_of(self.on), self.since) if self.on else None


def moment_of(switch: Entry) -> datetime:
    if switch.type == EntryType.RETIREMENT:
        return datetime.combine(switch.day, switch.moment, ZoneInfo(switch.district.timezone))
    return datetime.fromisoformat(switch.body["at"])


def in_time_order(switches: Iterable[Entry]) -> list[Entry]:
    return sorted(switches, key=lambda switch: (moment_of(switch), switch.place))


def switchings_of(point: Point) -> list[Entry]:
    """Those that stand: off, on, off and so on."""
    return in_time_order(Entry.objects.filter(point=point, type__in=SWITCHES).standing())


def switchings_after(switch: Entry) -> list[Entry]:
    """Of a standing one. After a switch-off, the first is the one that ended it."""
    switches = switchings_of(switch.point)
    return switches[switches.index(switch) + 1 :]


def outages(points: QuerySet[Point] | Iterable[Point]) -> list[Outage]:
    entries = Entry.objects.filter(point__in=points, type__in=(*SWITCHES, EntryType.RETIREMENT)).standing()
    in_order = entries.select_related("point__station", "district").order_by("point")
    return [
        outage
        for _point, own in groupby(in_order, lambda entry: entry.point_id)
        for outage in _paired(list(own))
    ]


def _paired(entries: list[Entry]) -> list[Outage]:
    retirement = next((entry for entry in entries if entry.type == EntryType.RETIREMENT), None)
    found: list[Outage] = []
    for switch in in_time_order(entry for entry in entries if entry is not retirement):
        if retirement and switch.day > retirement.day:
            break
        if switch.type == EntryType.SWITCH_OFF:
            found.append(Outage(switch))
        else:
            found[-1].on = switch
    if found and found[-1].on is None:
        found[-1].on = retirement
    return found


def follow_requests(point_ids: Sequence[int]) -> None:
    """A request is met if the point was off at any time since. The caller holds the points' locks."""
    answered_by_people = (RequestState.DECLINED, RequestState.WITHDRAWN)
    of_the_points = SwitchOffRequest.objects.filter(point__in=point_ids).select_related("point")
    if not (requests := list(of_the_points.exclude(state__in=answered_by_people))):
        return
    found, before = outages([request.point for request in requests]), {one: one.state for one in requests}
    for request in requests:
        ends = [outage.until for outage in found if outage.off.point_id == request.point_id]
        if any(until is None or until > request.asked_at for until in ends):
            request.state = RequestState.DONE
        else:
            request.state = RequestState.RETIRED if request.point.retired_on else RequestState.WAITING
    changed = [request for request in requests if request.state != before[request]]
    SwitchOffRequest.objects.bulk_update(changed, ["state"])
    note_each("switch_off_request", *changed)
