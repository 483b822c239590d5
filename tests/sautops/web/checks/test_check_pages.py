"""My work, the board, a point, a record and their lists."""

from datetime import datetime
from uuid import uuid4
from zoneinfo import ZoneInfo

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.accounts.models import Crew
from maintenance.checks.due import Calendar
from maintenance.checks.models import Record
from maintenance.registry.models import Station
from maintenance.registry.stations import create_station
from sautops.web.home.my_work import open_work, visits
from tests.support.examples import record
from tests.support.ledger import void

PAPER = {"1": "2024-01-10", "2": "2025-03-25", "4": "2025-01-10", "5": "2025-01-10"}


@pytest.fixture
def april_first(time_machine):
    time_machine.move_to(datetime(2025, 4, 1, 12, tzinfo=ZoneInfo("Asia/Yekaterinburg")))


@pytest.fixture
def busy_station(april_first, make_point, mechanic):
    """One point with card 5 due soon, one with it overdue, and one with card 4 failed."""
    make_point(name="Скоро", last_checked=PAPER)
    make_point(name="Просрочена", last_checked=PAPER | {"5": "2024-12-01"})
    failed = make_point(name="Отказ", last_checked=PAPER | {"5": "2025-03-01"})
    return record(mechanic, failed, 4, "2025-03-20", {"length.loop": "10.4"})


def get(client, user, url):
    client.force_login(user)
    return client.get(url)


@pytest.mark.slow
def test_each_number_of_the_board_is_the_length_of_the_list_behind_it(client, supervisor, busy_station):
    board = get(client, supervisor, "/board/").context
    assert {tile.tone: tile.count for tile in board["tiles"]} == {
        "soon": 0,
        "overdue": 1,
        "failed": 1,
        "off": 0,
        "due_soon": 1,
        "info": 1,
        "trend": 0,
    }
    lines = [*board["by_card"], *board["by_place"]]
    for figure in [*board["tiles"], *(figure for line in lines for figure in line.figures)]:
        assert client.get(figure.url).context["listing"]["count"] == figure.count, figure.url


def test_board_of_several_districts_has_a_line_for_each(client, root, other_district, busy_station):
    lines = get(client, root, "/board/").context["by_place"]
    assert [(line.label, line.figures[0].count) for line in lines] == [("Заречная", 0), ("Озёрная", 1)]


def test_my_work_holds_my_crews_stations_and_those_of_no_crew(client, mechanic, engineer, district):
    mine, theirs = (Crew.objects.create(district=district, name=name) for name in ("1", "2"))
    for name, crew in (("Моя", mine), ("Чужая", theirs), ("Ничья", None)):
        create_station(by=engineer, district=district, name=name, crew=crew)
    mechanic.crew = mine
    mechanic.save()
    stations = Station.objects.filter(pk__in=get(client, mechanic, "/api/v1/field/day/").json()["stations"])
    assert sorted(station.name for station in stations) == ["Моя", "Ничья"]


def test_open_work_lists_what_presses_and_says_why(mechanic, busy_station):
    calendar = Calendar(mechanic)
    [visit] = visits(list(open_work(mechanic, calendar)), calendar)
    work = {point.name: [task.due.card for task in tasks] for point, tasks in visit.points}
    assert work == {"Отказ": [4], "Просрочена": [5], "Скоро": [5]}
    assert "3 мес. после проверки 01.12.2024" in [tasks[0].due.why for _point, tasks in visit.points]


@pytest.mark.slow
@pytest.mark.parametrize("url", ["/board/", "/due/", "/records/", "/defects/", "/due/?export=csv"])
def test_stranger_sees_nothing_of_the_district(client, supervisor, stranger, busy_station, url):
    assert "Отказ" in get(client, supervisor, url).getvalue().decode()
    assert "Отказ" not in get(client, stranger, url).getvalue().decode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("url", "statuses"),
    [
        ("/points/{point}/", (200, 200, 200, 404)),
        ("/points/{point}/history/", (200, 200, 200, 404)),
        ("/points/{point}/cards/5/", (200, 200, 403, 404)),
        ("/points/{point}/cards/6/", (404, 404, 403, 404)),
        ("/records/{record}/", (200, 200, 200, 404)),
        ("/records/{record}/correct/", (200, 403, 403, 404)),
        ("/entries/{record}/void/", (200, 403, 403, 404)),
        ("/board/?district=ШЧ-1", (200, 200, 200, 404)),
    ],
)
def test_owner_colleague_reader_and_stranger(
    client, mechanic, make_user, district, reader, stranger, busy_station, url, statuses
):
    url = url.format(point=busy_station.point_id, record=busy_station.uuid)
    people = (mechanic, make_user("mechanic", district), reader, stranger)
    assert tuple(get(client, user, url).status_code for user in people) == statuses


@pytest.mark.slow
@pytest.mark.parametrize("url", ["/board/", "/due/", "/records/", "/defects/", "/points/{point}/"])
def test_query_count_does_not_grow_with_the_rows(client, mechanic, make_point, busy_station, url):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url.format(point=first.pk)).status_code == 200
        return len(captured)

    first = make_point(name="Первая")
    record(mechanic, first, 5, "2025-03-03", {"supply_v": "190"})
    client.force_login(mechanic)
    before = queries()
    for number in range(3):
        for point in (first, make_point(name=f"Ч{number}")):
            record(mechanic, point, 5, "2025-03-04", {"supply_v": "190"})
    assert queries() == before


def test_voiding_twice_by_a_double_tap_voids_once(client, mechanic, busy_station):
    client.force_login(mechanic)
    form = {"id": uuid4(), "reason": "Не та точка"}
    answers = [client.post(f"/entries/{busy_station.uuid}/void/", form).status_code for _ in range(2)]
    assert answers == [302, 302]
    assert Record.objects.get().state == "voided"
    assert "Не та точка" in client.get(f"/records/{busy_station.uuid}/").text


def test_failed_card_1_says_to_mend_or_switch_off(client, mechanic, point):
    failed = record(mechanic, point, 1, "2025-03-03", {"route2.message": 5})
    assert "Немедленно устраните несоответствие" in get(client, mechanic, f"/records/{failed.uuid}/").text


def test_record_shows_the_band_of_its_own_supply_and_every_digit(client, mechanic, make_point):
    saved = record(
        mechanic, make_point("programmable"), 5, "2025-03-03", {"supply_v": "207", "group1.loop1_v": "1.000"}
    )
    page = get(client, mechanic, f"/records/{saved.uuid}/").text
    assert "от 0,82 до 1,07" in page
    assert "1,000\u00a0В" in page


def test_users_text_stays_text(client, mechanic, make_point):
    markup = "<img src=x>"
    point = make_point(name=f"Ч{markup}")
    saved = record(mechanic, point, 5, "2025-03-03", note=markup, performed_by=[markup])
    for url in (f"/records/{saved.uuid}/", f"/points/{point.pk}/"):
        page = get(client, mechanic, url).text
        assert "&lt;img src=x&gt;" in page
        assert markup not in page


def test_current_version_of_a_record_is_its_last_amendment_even_if_voided(client, mechanic, point):
    first = last = record(mechanic, point, 5, "2025-03-03")
    for _ in range(2):
        last = record(mechanic, point, 5, "2025-03-03", amends=last.uuid, reason="Описка")
    url = f"/records/{first.uuid}/?current"
    assert get(client, mechanic, url).url == f"/records/{last.uuid}/"
    void(mechanic, last)
    assert get(client, mechanic, url).url == f"/records/{last.uuid}/"
