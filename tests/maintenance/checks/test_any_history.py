"""Whatever was entered, late or in error, the result is that of the standing entries entered on time."""

import os
from contextlib import suppress
from datetime import date, timedelta
from itertools import count
from unittest.mock import patch
from uuid import uuid4

import pytest
from django.db import transaction
from django.db.models import Q
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from maintenance.accounts.models import District
from maintenance.checks.due import CACHED
from maintenance.checks.models import UNCOUNTED_STATES, Entry, EntryType
from maintenance.checks.outages import SWITCHES, in_time_order, moment_of, outages
from maintenance.checks.register import create_point, revise_point
from maintenance.checks.rejudging import judge_anew
from maintenance.checks.switching import correct_switching
from maintenance.lifecycle.withdrawing import withdraw, withdraw_together
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Placement
from maintenance.registry.nominal import installed_on, spec_on
from maintenance.registry.stations import create_station
from passports.passport import Passport
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import (
    assert_verified,
    event,
    fresh,
    generators,
    local,
    places_of,
    replace,
    retire,
    revise,
    switching,
)

DAYS = st.integers(0, 7).map(lambda days: str(date(2025, 3, 1) + timedelta(days)))
# Few days and hours, so that entries often share them.
TIMES = st.sampled_from(["09:00", "15:00", None])
POINTS = st.integers(0, 1)
LENGTHS, CODES = st.sampled_from(["10.00", "10.10", "7.50"]), st.sampled_from(["412", "412", "413"])
ANY_ONE = st.integers(0, 99)
codes = count(1)


def two_points(by, railway):
    district = District.objects.create(railway=railway, code=f"Д{next(codes)}", name="Условная")
    station = create_station(by=by, district=district, name="Озёрная")
    examples = (EXAMPLES["coded"]["point"] | {"name": n, "generators": generators(serial=n)} for n in "12")
    points = [create_point(by=by, station=station, data=data) for data in examples]
    for point in points:
        point.example = "coded"
    return points


def change_code(by, point, day, code):
    """As the editor does it: from the data of that day."""
    listed = installed_on(fresh(point), day).as_json()["generators"]
    changes = {"generators": [listed[0] | {"code": code}]}
    revise_point(
        by=by, point=fresh(point), effective_on=day, basis="Пр.", changes=changes, only_differences=True
    )


def results(point):
    point = fresh(point)
    defects = point.defects.exclude(state__in=UNCOUNTED_STATES).values_list(
        "record__card", "opened_on", "state", "closed_on"
    )
    return {
        "due dates": list(point.dues.order_by("card").values_list("card", *CACHED)),
        "defects": sorted(defects, key=str),
        "outages": [(one.since, one.until) for one in outages([point])],
        "places": sorted(places_of(point), key=str),
        "passport": [(row.card, row.day, row.moment, row.readings) for row in Passport(point).records],
        "installed": [installed_on(point, date(2025, 3, day)) for day in range(1, 9)],
        "state": (point.switched_off_at, point.retired_on),
    }


class TwoPoints(RuleBasedStateMachine):
    """Any step may be refused, as a unit in two places is; a refusal must leave nothing behind."""

    by = railway = None

    def __init__(self):
        super().__init__()
        self.undo = transaction.atomic()
        self.undo.__enter__()
        self.points = two_points(self.by, self.railway)

    def standing(self, *types):
        entries = Entry.objects.filter(point__in=self.points, number__gt=2).exclude(type=EntryType.VOID)
        return list((entries.filter(type__in=types) if types else entries).standing().order_by("pk"))

    def pick(self, index, *types):
        entries = self.standing(*types)
        return entries[index % len(entries)]

    def check(self, point, card, day, at, length, code, is_sound, **fields):
        flaw = {1: {"route1.ok": False}, 4: {"layout_ok": False}, 5: {"supply_v": "190"}}[card]
        changes = (
            {"g1.code": code} | ({"length.loop": length} if card == 4 else {}) | ({} if is_sound else flaw)
        )
        with suppress(Invalid):
            record(self.by, fresh(point), card, day, changes, at=at, **fields)

    @rule(
        n=POINTS,
        card=st.sampled_from([1, 4, 5]),
        day=DAYS,
        at=TIMES,
        length=LENGTHS,
        code=CODES,
        is_sound=st.booleans(),
    )
    def enter_a_check(self, n, card, **said):
        self.check(self.points[n], card, **said)

    @rule(n=POINTS, day=DAYS, at=TIMES, length=LENGTHS)
    def measure_the_loop(self, n, **said):
        self.check(self.points[n], 4, code="412", is_sound=True, **said)

    @precondition(lambda self: self.standing(EntryType.RECORD))
    @rule(index=ANY_ONE, day=DAYS, at=TIMES, length=LENGTHS, code=CODES, is_sound=st.booleans())
    def amend_a_check(self, index, **said):
        original = self.pick(index, EntryType.RECORD)
        point = next(point for point in self.points if point.pk == original.point_id)
        self.check(point, original.card, amends=original.uuid, reason="описка", **said)

    @rule(n=POINTS, kind=st.sampled_from(["rail", "cable"]), day=DAYS, at=TIMES)
    def enter_an_event(self, n, kind, day, at):
        with suppress(Invalid):
            event(self.by, self.points[n], kind, day, at)

    @rule(n=POINTS, day=DAYS, at=TIMES, serial=st.sampled_from("1234"))
    def replace_a_generator(self, n, day, at, serial):
        with suppress(Invalid):
            replace(self.by, self.points[n], day, serial, at=at)

    @rule(n=POINTS, day=st.none() | DAYS, length=LENGTHS)
    def revise_the_length(self, n, day, length):
        revise(self.by, self.points[n], day, lengths={"loop": length})

    @rule(n=POINTS, day=DAYS)
    def revise_the_code(self, n, day):
        point, day = self.points[n], date.fromisoformat(day)
        code = spec_on(fresh(point), day).generators[0].code
        change_code(self.by, point, day, "413" if code == "412" else "412")

    @rule(n=POINTS, day=DAYS, until=st.none() | DAYS)
    def switch(self, n, day, until):
        point = fresh(self.points[n])
        with suppress(Invalid):
            is_on = bool(until) or not point.switched_off_at
            switching(self.by, point, f"{day} 10:00", off=is_on, until=until and f"{until} 12:00")

    @precondition(lambda self: self.standing(*SWITCHES))
    @rule(index=ANY_ONE, day=DAYS)
    def correct_a_switching(self, index, day):
        switch, said = (
            self.pick(index, *SWITCHES),
            {"reason": "Р", "journal_entry": "1", "correction": "день"},
        )
        with suppress(Invalid):
            correct_switching(
                by=self.by, id=uuid4(), switch=switch, at=local(switch.point, f"{day} 11:00"), **said
            )

    @rule(n=POINTS, day=DAYS)
    def retire_a_point(self, n, day):
        with suppress(Invalid):
            retire(self.by, self.points[n], day)

    @precondition(lambda self: self.standing())
    @rule(index=ANY_ONE, together=st.booleans())
    def withdraw_an_entry(self, index, together):
        write = withdraw_together if together else withdraw
        with suppress(Invalid):
            write(by=self.by, id=uuid4(), subject=self.pick(index), reason="по ошибке")

    def teardown(self):
        try:
            assert_verified()
            assert_no_unit_in_two_places(self.points)
            # A stored verdict outlives its nominal data, until the engineer has it judged anew.
            for point in self.points:
                judge_anew(by=self.by, point=point, reason="заново")
            assert list(map(results, self.points)) == list(map(results, self.entered_on_time()))
            assert_verified()
        finally:
            transaction.set_rollback(True)
            self.undo.__exit__(None, None, None)

    def entered_on_time(self):
        twins = dict(zip((point.pk for point in self.points), two_points(self.by, self.railway), strict=True))
        for entry in sorted(self.standing(EntryType.REVISION), key=lambda e: e.body["effective_on"] or ""):
            changes, day = entry.body["changes"], entry.body["effective_on"]
            if "lengths" in changes:
                revise(self.by, twins[entry.point_id], day, lengths=changes["lengths"])
            else:
                change_code(self.by, twins[entry.point_id], entry.day, changes["generators"][0]["code"])
        for entry in in_time_order(self.standing(*SWITCHES)):
            at = f"{moment_of(entry):%Y-%m-%d %H:%M}"
            switching(self.by, twins[entry.point_id], at, off=entry.type == EntryType.SWITCH_OFF)
        work = sorted(self.standing(EntryType.RECORD, EntryType.EVENT), key=lambda entry: entry.at)
        # A unit may leave one point and reach the other within a day in either order, or by a retirement.
        with patch("maintenance.checks.placements._refuse_doubles"):
            for entry in work:
                twin, when = twins[entry.point_id], (str(entry.day), str(entry.moment))
                if entry.card:
                    record(self.by, twin, entry.card, when[0], at=when[1], readings=entry.readings)
                else:
                    event(self.by, twin, entry.event_kind, *when, serial=entry.body["serial"] or "")
        for entry in self.standing(EntryType.RETIREMENT):
            retire(self.by, twins[entry.point_id], str(entry.day))
        return list(twins.values())


def assert_no_unit_in_two_places(points):
    for day in (date(2025, 3, 1) + timedelta(days) for days in range(-1, 9)):
        standing = Placement.objects.filter(
            Q(until=None) | Q(until__gt=day), point__in=points, since__lte=day
        )
        units = list(standing.values_list("unit", flat=True))
        assert len(units) == len(set(units))


@pytest.mark.slow
@pytest.mark.parametrize("run", range(2))
def test_any_history_gives_what_its_standing_entries_give_on_time(root, railway, run):
    machine = seed(run)(type("Histories", (TwoPoints,), {"by": root, "railway": railway}))
    options = {"max_examples": int(os.environ.get("FUZZ_EXAMPLES", 12)), "stateful_step_count": 20}
    run_state_machine_as_test(machine, settings=settings(**options, suppress_health_check=list(HealthCheck)))
