from datetime import date, timedelta
from uuid import uuid4

import pytest

from maintenance.checks.models import Defect, Due, Record
from maintenance.planning.models import Trip
from maintenance.registry.stations import create_station
from tests.support.documents import pdf_pages
from tests.support.ledger import amend, due_of, void

GOOD = {"shape_ok": True, "signal_matches": True}


@pytest.fixture
def points(make_point):
    return [make_point(name=f"Ч{number}", last_checked={"2": "2025-05-10"}) for number in (1, 2, 3)]


@pytest.fixture
def post(api, supervisor):
    client = api(supervisor)
    return lambda path="", **body: client.post(f"/api/v1/trips/{path}", body)


def marked(points, *marks):
    return [{"point": point.pk, "mark": mark} for point, mark in zip(points, marks, strict=True)]


@pytest.fixture
def ride(points):
    marks = marked(points, "received", "faulty", "skipped")
    return {"id": uuid4(), "card": 2, "direction": "even", "day": "2025-06-02", "points": marks}


def judged(point, **changes):
    return {"point": point.pk, "readings": GOOD | changes}


def test_fault_opens_its_defect_on_the_day_and_a_resend_saves_once(post, ride, points):
    assert [post(**ride).status_code for _ in range(2)] == [201, 200]
    assert post(**ride | {"day": "2025-06-03"}).status_code == 409
    assert [defect.point for defect in Defect.objects.filter(state="open")] == [points[1]]
    assert [due_of(point, 2) for point in points] == [
        ("2025-06-10", failed) for failed in (False, True, False)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("processed_on", "due_on"), [("2025-06-07", "2025-07-02"), ("2025-06-08", "2025-06-10")]
)
def test_ride_counts_only_if_processed_within_5_days(post, ride, points, processed_on, due_on):
    post(**ride)
    body = {"processed_on": processed_on, "points": [judged(points[0])]}
    answers = [post(f"{ride['id']}/process/", **body).json() for _ in range(2)]
    assert answers[0] == answers[1]
    assert answers[0]["unprocessed"] is False
    assert due_of(points[0], 2) == (due_on, False)
    assert not points[0].defects.exists()


def test_one_bad_row_saves_none(post, ride, points):
    refused = post(**ride | {"points": [*ride["points"][:2], {"point": points[2].pk}]})
    assert (list(refused.json()), Trip.objects.count(), Record.objects.count()) == (["points.2.mark"], 0, 0)
    post(**ride | {"points": marked(points, *["received"] * 3)})
    rows = [judged(points[0]), judged(points[2], spike_pct="много")]
    refused = post(f"{ride['id']}/process/", processed_on="2025-06-03", points=rows)
    assert (list(refused.json()), Record.objects.count()) == (["points.1.spike_pct"], 0)


def test_trip_follows_its_records_through_amending_and_voiding(post, api, ride, points, supervisor):
    post(**ride)
    post(f"{ride['id']}/process/", processed_on="2025-06-03", points=[judged(points[0])])
    correction = amend(supervisor, Record.objects.get(point=points[0]), points[0], {"shape_ok": False})

    def trip():
        return api(supervisor).get(f"/api/v1/trips/{ride['id']}/").json()

    assert (trip()["points"][0]["record"], trip()["unprocessed"]) == (str(correction.uuid), False)
    void(supervisor, correction)
    assert (trip()["points"][0]["record"], trip()["unprocessed"]) == (None, True)


def test_trip_with_records_is_cancelled_only_with_a_reason_and_takes_them_along(post, ride, points):
    post(**ride)
    assert post(f"{ride['id']}/cancel/").status_code == 409
    assert post(f"{ride['id']}/cancel/", reason="Не то направление").json()["state"] == "cancelled"
    assert Record.objects.get().successor.body["reason"] == "Не то направление"
    assert Defect.objects.get().state == "withdrawn"


@pytest.mark.parametrize(("days_ago", "word"), [(5, "Ждёт обработки"), (6, "Не обработана в срок")])
def test_board_shows_a_ride_not_processed_within_5_days(
    post, client, supervisor, ride, district, days_ago, word
):
    post(**ride | {"day": district.today() - timedelta(days_ago)})
    client.force_login(supervisor)
    assert word in client.get("/board/").text


def card_3_due():
    return dict(Due.objects.filter(card=3).values_list("point__name", "due_on"))


def test_planned_laboratory_car_is_due_until_it_has_passed(post, points):
    plan = {"id": uuid4(), "card": 3, "direction": "even", "day": "2025-06-20", "planned": True}
    post(**plan, points=[{"point": point.pk} for point in points])
    post(f"{plan['id']}/move/", day="2025-06-25")
    assert set(card_3_due().values()) == {date(2025, 6, 25)}
    # It came early, and missed the third point.
    post(f"{plan['id']}/marks/", day="2025-06-23", points=marked(points, "received", "received", "skipped"))
    assert card_3_due() == {"Ч1": date(2025, 6, 23), "Ч2": date(2025, 6, 23)}
    post(f"{plan['id']}/process/", processed_on="2025-07-23", points=[judged(points[0], stop_offset_m="5")])
    assert list(card_3_due()) == ["Ч2"]


def test_cancelled_plan_leaves_nothing_due(post, points):
    plan = {"id": uuid4(), "card": 3, "direction": "even", "day": "2150-06-20", "planned": True}
    post(**plan, points=[{"point": points[0].pk}])
    assert card_3_due() == {"Ч1": date(2150, 6, 20)}
    assert post(f"{plan['id']}/cancel/").json()["state"] == "cancelled"
    assert card_3_due() == {}


@pytest.mark.slow
def test_card_3_puts_upkeep_in_the_first_act_and_design_in_the_second(post, api, reader, ride, points):
    post(**ride | {"card": 3})
    readings = judged(points[0], spike_pct="17", stop_offset_m="42")
    post(f"{ride['id']}/process/", processed_on="2025-06-03", points=[readings])
    first, second = pdf_pages(api(reader).get(f"/api/v1/trips/{ride['id']}/act.pdf").content)
    assert ("17 %" in first, "42 м" in first, "сбой приёма" in first) == (True, False, True)
    assert ("17 %" in second, "42 м" in second) == (False, True)


@pytest.mark.slow
@pytest.mark.parametrize("kilometres_rise", [True, False])
def test_points_come_in_the_order_that_the_train_meets_them(
    post, engineer, district, make_point, kilometres_rise
):
    ids, stations = {}, []
    for order, name in ((2, "А"), (1, "Б")):
        stations.append(create_station(by=engineer, district=district, name=name, order=order))
        layout = [("Вых", "exit", 1), ("Пр", "pre_entry", -3), ("Вх", "entry", -1)]
        for label, kind, offset in layout:
            for direction, sign in (("чётное", 1), ("odd", -1)):
                km = 100 + (order * 10 + offset * sign) * (1 if kilometres_rise else -1)
                point = make_point(
                    station=stations[-1], name=f"{label} {direction}", kind=kind, direction=direction, km=km
                )
                ids[point.pk] = f"{name}.{label}"
        make_point(station=stations[-1], name="Боковой", main_track=False)

    def along(direction):
        found = post("route/", card=2, direction=direction, stations=[station.pk for station in stations])
        return " ".join(ids[pk] for pk in found.json()["points"])

    assert along("even") == "Б.Пр Б.Вх Б.Вых А.Пр А.Вх А.Вых"
    assert along("odd") == "А.Пр А.Вх А.Вых Б.Пр Б.Вх Б.Вых"


@pytest.mark.slow
@pytest.mark.parametrize("page", ["", "marks/", "process/", "cancel/", "act.pdf"])
def test_trips_pages_are_closed_to_a_stranger(post, client, ride, supervisor, stranger, page):
    post(**ride)
    for user, status in ((supervisor, 200), (stranger, 404)):
        client.force_login(user)
        assert client.get(f"/trips/{ride['id']}/{page}").status_code == status


def test_page_plans_a_laboratory_car_and_moves_it(client, supervisor, station, points, go_to):
    client.force_login(supervisor)
    form = {"id": uuid4(), "day": "20.06.2026", "direction": "even", "stations": [station.pk]}
    assert "Назначена" in client.post("/trips/plan/", form, follow=True).text
    client.post(f"/trips/{form['id']}/move/", {"day": "2026-06-21"})
    assert card_3_due() == dict.fromkeys(["Ч1", "Ч2", "Ч3"], date(2026, 6, 21))
