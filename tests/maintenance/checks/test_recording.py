from dataclasses import replace
from datetime import date, time
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.base.errors import Conflict
from maintenance.base.models import Change
from maintenance.checks import ledger
from maintenance.checks.models import Defect, Due, Entry, Record
from maintenance.checks.recording import record_check, record_checks
from maintenance.norms.problems import Invalid
from maintenance.registry.stations import create_station
from tests.support.examples import check_entry, good_readings, record
from tests.support.ledger import LOW_SUPPLY, amend, assert_chained, revise, void


def everything():
    return [list(model.objects.order_by("pk").values()) for model in (Entry, Due, Defect, Change)]


def test_a_reader_and_a_stranger_may_not_record(point, reader, stranger):
    for person in (reader, stranger):
        with pytest.raises(PermissionDenied):
            record(person, point, 5, "2025-03-03")
    assert not Record.objects.exists()


def test_each_entry_is_chained_to_the_one_before_in_its_own_points_ledger(make_point, mechanic, engineer):
    one, other = make_point(), make_point(name="Ч2")
    records = record_checks(by=mechanic, entries=[check_entry(p, 5, "2025-03-03") for p in (one, other, one)])
    revise(engineer, one, "2025-04-01", lengths={"loop": "9"})
    void(mechanic, amend(mechanic, records[0], one, LOW_SUPPLY))
    assert [ledger.latest_entry(point).number for point in (one, other)] == [7, 3]
    assert_chained(one)
    assert_chained(other)


def test_a_record_keeps_who_performed_and_who_typed_as_they_were_named(point, mechanic, supervisor, stranger):
    record(supervisor, point, 5, "2025-03-03", performed_by=["mechanic", "Иной И. И.", "stranger"])
    mechanic.name = "Новиков П. П."
    mechanic.save()
    stored = Record.objects.get()
    assert stored.performers == ["Примеров П. П.", "Иной И. И.", "stranger"]
    assert [person["login"] for person in stored.body["performed_by"]] == ["mechanic", None, None]
    assert stored.body["entered_by"]["name"] == "Образцов О. О."


def test_a_resend_changes_nothing_even_after_the_point_has_changed(point, mechanic, engineer):
    entry = check_entry(point, 4, "2025-03-03", {"length.loop": "10,05"})
    first = record_check(by=mechanic, entry=entry)
    revise(engineer, point, "2025-01-01", continuous=True, lengths={"loop": "9"})
    before = everything()
    retyped = replace(entry, readings=good_readings("coded", 4, {"length.loop": "10.05 м"}))
    again = record_check(by=mechanic, entry=retyped)
    assert (first.is_new, again.is_new, again.pk) == (True, False, first.pk)
    assert everything() == before


@pytest.mark.parametrize(
    "changes",
    [
        {"readings": good_readings("coded", 5, {"supply_v": "221"})},
        {"readings": {}},
        {"card": 4},
        {"performed_on": date(2025, 3, 4)},
        {"performed_time": time(9)},
        {"performed_by": ["Иной И. И."]},
        {"instruments": ["В7-63"]},
        {"note": "дождь"},
        {"amends": uuid4(), "reason": "описка"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_the_same_id_with_other_content_is_a_conflict(point, mechanic, changes):
    entry = check_entry(point, 5, "2025-03-03")
    record_check(by=mechanic, entry=entry)
    with pytest.raises(Conflict, match=r"^id:"):
        record_check(by=mechanic, entry=replace(entry, **changes))
    assert Record.objects.count() == 1


def test_an_id_is_unique_across_points_and_kinds_of_entry(make_point, mechanic):
    one, other = make_point(), make_point(name="Ч2")
    for taken in (ledger.latest_entry(other).uuid, record(mechanic, one, 5, "2025-03-03").uuid):
        with pytest.raises(Conflict):
            record(mechanic, other, 5, "2025-03-03", id=taken)


def test_a_batch_with_faults_saves_nothing_and_names_them_all(point, mechanic):
    good, before = check_entry(point, 5, "2025-03-03", LOW_SUPPLY), everything()
    entries = [good, check_entry(point, 5, "2199-01-01"), check_entry(point, 4, "2025-03-03", {"x": 1}), good]
    with pytest.raises(Invalid) as caught:
        record_checks(by=mechanic, entries=entries)
    assert list(caught.value.problems) == ["1.performed_on", "2.x", "3.id"]
    assert everything() == before


def test_a_batch_that_reaches_into_another_district_saves_nothing(make_point, mechanic, root, other_district):
    theirs = make_point(station=create_station(by=root, district=other_district, name="Заречная"))
    with pytest.raises(PermissionDenied):
        record_checks(by=mechanic, entries=[check_entry(p, 5, "2025-03-03") for p in (make_point(), theirs)])
    assert not Record.objects.exists()


def test_a_batch_may_not_amend_one_record_twice(point, mechanic):
    amending = {"amends": record(mechanic, point, 5, "2025-03-03").uuid, "reason": "описка"}
    with pytest.raises(Conflict, match=r"^1\.amends"):
        record_checks(
            by=mechanic, entries=[check_entry(point, 5, "2025-03-03", **amending) for _ in range(2)]
        )
    assert Record.objects.count() == 1


def test_a_crash_after_appending_leaves_nothing_behind(point, mechanic, monkeypatch):
    before = everything()
    monkeypatch.setattr(ledger, "settle", lambda points, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    assert everything() == before


def test_a_batch_takes_as_many_queries_for_many_points_as_for_few(make_point, mechanic):
    def queries_for(names):
        entries = [check_entry(make_point(name=name), 5, "2025-03-03", LOW_SUPPLY) for name in names]
        with CaptureQueriesContext(connection) as queries:
            record_checks(by=mechanic, entries=entries)
        return len(queries)

    assert queries_for("АБ") == queries_for("ВГДЕЖЗИК")


def test_the_feed_notes_the_amendment_and_the_record_that_it_replaces(point, mechanic):
    original = record(mechanic, point, 5, "2025-03-03")
    Change.objects.all().delete()
    amendment = amend(mechanic, original, point)
    noted = set(Change.objects.values_list("type", "object_id"))
    assert noted == {("record", str(original.uuid)), ("record", str(amendment.uuid))}
