from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.checks.models import Defect, Record
from maintenance.checks.register import create_point, create_points, retire_point, update_point
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import assert_chained, due_of, revise

CODED = EXAMPLES["coded"]["point"]


def test_only_an_engineer_of_the_district_keeps_the_register(point, station, supervisor, stranger):
    writes = [
        lambda by: create_point(by=by, station=station, data=CODED | {"name": "Ч2"}),
        lambda by: update_point(by=by, point=point, data={"name": "Ч2"}),
        lambda by: revise(by, point, "2025-01-01", jointless=True),
        lambda by: retire_point(by=by, point=point, retired_on=date(2025, 1, 1), reason="демонтаж"),
    ]
    for write in writes:
        for person in (supervisor, stranger):
            with pytest.raises(PermissionDenied):
                write(person)


def test_a_resent_revision_is_signed_once_but_a_return_to_it_is_new(point, engineer):
    def sign(loop):
        lists = {key: CODED[key] for key in ("generators", "routes")}
        return revise(engineer, point, "2025-01-01", lengths={"loop": loop}, **lists).uuid

    first, resent, other, back = map(sign, ["9", "9", "8", "9"])
    assert resent == first
    assert len({first, other, back}) == point.entries.filter(day="2025-01-01").count() == 3


def test_points_are_created_all_or_none(station, engineer):
    rows = [CODED, CODED | {"name": "вх н"}, CODED | {"name": "Ч2", "kind": "x"}]
    with pytest.raises(Invalid) as caught:
        create_points(by=engineer, points=[(station, data) for data in rows])
    assert list(caught.value.problems) == ["1.name", "2.kind"]
    assert not Point.objects.exists()


def test_a_change_of_details_enters_the_ledger_and_moves_due_dates(point, engineer):
    for _ in range(2):
        update_point(by=engineer, point=point, data={"last_checked": {"5": "2025-01-10"}})
    assert (point.entries.count(), due_of(point, 5)) == (3, ("2025-04-10", False))
    assert_chained(point)


def test_a_point_takes_no_used_name_and_stays_in_its_district(point, make_point, root, other_district):
    with pytest.raises(Invalid, match=r"^name"):
        update_point(by=root, point=make_point(name="Ч2"), data={"name": "ВХ Н"})
    elsewhere = create_station(by=root, district=other_district, name="Заречная")
    with pytest.raises(Invalid, match=r"^station"):
        update_point(by=root, point=point, data={}, station=elsewhere)


@pytest.mark.parametrize("on", ["2025-01-01", None], ids=["back-dated", "correction of the first data"])
def test_a_revision_never_alters_a_stored_verdict(point, mechanic, engineer, on):
    for length in ("10", "9"):
        record(mechanic, point, 4, "2025-03-03", {"length.loop": length})

    def stored():
        rows = Record.objects.order_by("pk")[:2]
        return [(row.outcome, row.text, row.finding_messages, row.spec.lengths) for row in rows]

    before = stored()
    revise(engineer, point, on, lengths={"loop": "9"})
    assert stored() == before
    assert ([row[0] for row in before], Defect.objects.get().state) == (["pass", "fail"], "open")
    assert record(mechanic, point, 4, "2025-03-03", {"length.loop": "9"}).outcome == "pass"


def test_a_sheet_opened_before_a_revision_is_refused(point, mechanic, engineer):
    opened = spec_on(point, date(2025, 3, 3)).digest
    revise(engineer, point, "2025-03-03", lengths={"loop": "9"})
    assert record(mechanic, point, 4, "2025-03-02", spec=opened).outcome == "pass"
    with pytest.raises(Invalid, match=r"^spec"):
        record(mechanic, point, 4, "2025-03-03", spec=opened)


def test_new_lengths_make_card_4_due_and_a_correction_of_the_first_data_does_not(make_point, engineer):
    point = make_point(last_checked={"4": "2025-01-10"})
    revise(engineer, point, None, lengths={"loop": "9"})
    assert due_of(point, 4)[0] == "2026-01-10"
    revision = revise(engineer, point, "2025-02-03", lengths={"loop": "8"})
    assert (due_of(point, 4)[0], revision.signature["name"]) == ("2025-02-03", "Условнова У. У.")


def test_a_refit_with_coded_generators_changes_the_cards_and_keeps_the_system(make_point, mechanic, engineer):
    point = make_point("programmable")
    lengths = {"a-d": None, "loop": "8.5"}
    revise(engineer, point, "2025-02-03", generators=CODED["generators"], lengths=lengths)
    assert (Point.objects.get().system, due_of(point, 1)[0]) == ("c", "2001-09-01")
    assert record(mechanic, point, 6, "2025-02-02").outcome == "pass"
    with pytest.raises(Invalid, match=r"^card"):
        record(mechanic, point, 6, "2025-02-03")


@pytest.mark.parametrize(
    ("on", "changes", "key"),
    [
        ("2025-01-01", {}, "lengths"),
        ("2025-01-01", {"lengths": {}}, "lengths"),
        ("2025-01-01", {"name": "Ч2"}, "name"),
        ("2199-01-01", {"main_track": False}, "effective_on"),
        pytest.param("2025-01-01", {"control": "none", "delay_relays": []}, "effective_on", id="later one"),
    ],
)
def test_a_refused_revision_leaves_no_trace(point, engineer, on, changes, key):
    revise(engineer, point, "2025-06-01", control="mixed")
    with pytest.raises(Invalid) as caught:
        revise(engineer, point, on, **changes)
    assert list(caught.value.problems) == [key]
    assert (point.revisions.count(), point.entries.count()) == (2, 3)
