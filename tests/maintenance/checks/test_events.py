from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.base.errors import Conflict
from maintenance.checks.events import EventEntry, record_event, record_events
from maintenance.checks.models import Entry
from maintenance.norms.problems import Invalid
from tests.support.ledger import due_of, void


@pytest.fixture
def rail(make_point):
    point = make_point("coded_two", last_checked={"5": "2025-01-10"})
    return EventEntry(point=point, kind="rail", occurred_on=date(2025, 2, 3))


def test_an_event_makes_cards_due_until_it_is_voided(rail, mechanic):
    event = record_event(by=mechanic, entry=rail)
    assert due_of(rail.point, 5)[0] == "2025-02-03"
    void(mechanic, event)
    assert due_of(rail.point, 5)[0] == "2025-04-10"


def test_a_reader_and_a_stranger_may_not_enter_an_event(rail, reader, stranger):
    for person in (reader, stranger):
        with pytest.raises(PermissionDenied):
            record_event(by=person, entry=rail)


def test_a_resent_event_is_saved_once(rail, mechanic):
    assert [record_event(by=mechanic, entry=rail).is_new for _ in range(2)] == [True, False]
    with pytest.raises(Conflict):
        record_event(by=mechanic, entry=replace(rail, kind="cable"))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"kind": "flood"}, "kind"),
        ({"occurred_on": date(2199, 1, 1)}, "occurred_on"),
        ({"serial": "77"}, "serial"),
        ({"kind": "generator", "serial": "77"}, "slot"),
        ({"kind": "generator", "slot": 3}, "slot"),
    ],
)
def test_one_bad_event_refuses_the_batch(rail, mechanic, changes, key):
    bad = EventEntry(**{"point": rail.point, "kind": "rail", "occurred_on": rail.occurred_on} | changes)
    with pytest.raises(Invalid) as caught:
        record_events(by=mechanic, entries=[rail, bad])
    assert list(caught.value.problems) == [f"1.{key}"]
    assert not Entry.objects.filter(type="event").exists()
