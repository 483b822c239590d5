import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.periods import set_card_period
from maintenance.checks.recording import record_checks
from maintenance.checks.register import retire_point
from maintenance.planning.models import Watch
from sautops.web.planning import trends
from tests.support.background import run_jobs
from tests.support.examples import check_entry, record
from tests.support.ledger import amend, void
from tests.support.rest import API, all_rows

SOCKET = "g1.working.current_v"
DAYS = ["2024-01-10", "2024-04-10", "2024-07-10", "2024-10-10", "2025-01-10"]


@pytest.fixture
def measure(mechanic):
    def measure(point, values="1.01 0.96 0.91 0.87 0.82", key=SOCKET, card=5):
        pairs = zip(DAYS, values.split(), strict=False)
        saved = record_checks(
            by=mechanic, entries=[check_entry(point, card, on, {key: v}) for on, v in pairs]
        )
        run_jobs()
        return saved

    return measure


def listed():
    run_jobs()
    return list(Watch.objects.values_list("key", "kind"))


def replace_generator(by, point, on):
    entry = EventEntry(point=point, kind="generator", occurred_on=date.fromisoformat(on), slot=1)
    return record_event(by=by, entry=entry)


def test_a_drift_is_told_in_words_on_the_list_the_point_and_its_chart(client, reader, point, measure):
    measure(point)
    client.force_login(reader)
    why = (
        "С 10.01.2024 значение снизилось примерно с 1,01\xa0В до 0,82\xa0В. При таком темпе к проверке "
        "10.04.2025 будет около 0,77\xa0В — за границей нормы 0,8\xa0В."
    )
    for url in ("/watch-list/", f"/points/{point.pk}/", f"/points/{point.pk}/trends/"):
        page = client.get(url).content.decode()
        assert why in page and f"card5-{SOCKET}" in page
    assert why in client.get("/watch-list/?export=csv").getvalue().decode()


def test_the_list_follows_voiding_amending_and_a_replaced_generator(point, mechanic, measure):
    last = measure(point)[-1]
    assert listed() == [(SOCKET, "drift")]
    event = replace_generator(mechanic, point, "2025-02-01")
    assert listed() == []
    void(mechanic, event)
    assert listed() == [(SOCKET, "drift")]
    amend(mechanic, last, point, {SOCKET: "0.92"})
    assert listed() == []


def test_a_retired_point_leaves_the_list(point, engineer, measure):
    measure(point)
    retire_point(by=engineer, point=point, retired_on=date(2025, 2, 1), reason="Демонтаж")
    assert listed() == []


def test_a_longer_period_moves_the_forecast(point, root, railway, measure):
    measure(point, "1.04 1.01 0.98 0.95 0.92")
    assert listed() == []
    set_card_period(
        by=root, railway=railway, card=5, months=12, effective_on=date(2025, 2, 1), basis="Приказ"
    )
    assert listed() == [(SOCKET, "drift")]


def test_an_optional_value_leaves_the_list_with_a_check_that_omits_it(point, mechanic, measure):
    measure(point, "1.5 1.5 1.5 1.5 2.5", "layout.box_m", card=4)
    assert listed() == [("layout.box_m", "jump")]
    record(mechanic, point, 4, "2025-02-01", {"layout.box_m": None})
    assert listed() == []


def test_owner_and_colleague_see_the_trends_and_a_stranger_none(
    client, api, point, measure, mechanic, reader, stranger
):
    measure(point)
    for user, count, status in ((mechanic, 1, 200), (reader, 1, 200), (stranger, 0, 404)):
        client.force_login(user)
        tile = client.get("/board/").context["tiles"][-1]
        assert tile.count == client.get(tile.url).context["listing"]["count"] == count
        assert len(all_rows(api(user), "watch-list/")) == count
        assert client.get(f"/points/{point.pk}/trends/").status_code == status


def test_rest_gives_the_facts_of_a_warning_and_the_readings_behind_it(api, reader, point, measure):
    saved = measure(point)
    [row] = all_rows(api(reader), "watch-list/", kind="drift", card=5)
    facts = [row[name] for name in ("key", "record", "value", "expected", "limit", "next_check_on")]
    assert facts == [SOCKET, str(saved[-1].uuid), "0.82", "0.77", "0.8", "2025-04-10"]
    assert all_rows(api(reader), "watch-list/", kind="jump") == []
    found = api(reader).get(f"{API}points/{point.pk}/trends/").json()["series"]
    readings = next(series["readings"] for series in found if series["key"] == SOCKET)
    assert [reading["value"] for reading in readings] == ["1.01", "0.96", "0.91", "0.87", "0.82"]


def test_a_chart_steps_with_the_supply_and_marks_failures_and_events(client, reader, mechanic, make_point):
    point, key = make_point("uncoded"), "group1.loop1_v"
    for day, supply, socket in zip(
        DAYS, ["200", "200", "230", "230"], ["0.9", "0", "1.1", "1.0"], strict=False
    ):
        last = record(mechanic, point, 5, day, {"supply_v": supply, key: socket})
    void(mechanic, last)
    replace_generator(mechanic, point, "2024-05-01")
    client.force_login(reader)
    page = client.get(f"/points/{point.pk}/trends/").content.decode()
    chart = page.partition(f'id="card5-{key}"')[2].partition("</section>")[0]
    marks = {name: chart.count(f'class="{name}"') for name in ("band", "dot", "cross", "event", "course")}
    assert marks == {"band": 2, "dot": 2, "cross": 1, "event": 1, "course": 1}
    places = [float(place) for place in re.findall(r'<svg x="[\d.]+%" y="(-?[\d.]+)%"', chart)]
    assert 0 < places[2] < places[0] < places[1] < 100


def test_a_point_with_no_reading_says_so_and_one_reading_draws(client, reader, point, measure):
    client.force_login(reader)
    assert "Графики появятся" in client.get(f"/points/{point.pk}/trends/").content.decode()
    measure(point, "1.00")
    assert 'class="dot" r=' in client.get(f"/points/{point.pk}/trends/").content.decode()


def test_the_pages_take_no_more_queries_for_more_rows(client, reader, point, make_point, mechanic, measure):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for url in ("/watch-list/", f"/points/{point.pk}/trends/"):
                assert client.get(url).status_code == 200
        return len(made)

    client.force_login(reader)
    measure(point)
    queries()
    few = queries()
    record(mechanic, point, 4, "2025-01-10")
    for name in "12":
        measure(make_point(name=name))
    assert (queries(), Watch.objects.count()) == (few, 3)


def test_the_latest_checks_are_drawn_and_links_lead_to_all_the_rest(
    client, reader, point, measure, monkeypatch
):
    def drawn(address):
        [part] = client.get(address).context["cards"]
        return [str(reading.at.day) for reading in part.charts[0].readings], part.earlier_url

    monkeypatch.setattr(trends, "USUAL_CHECKS", 2)
    monkeypatch.setattr(trends, "MOST_CHECKS", 3)
    measure(point)
    client.force_login(reader)
    usual, wider = drawn(f"/points/{point.pk}/trends/")
    wide, earlier = drawn(wider)
    assert (usual, wide, drawn(earlier)) == (DAYS[3:], DAYS[2:], (DAYS[:3], None))


def test_a_chosen_period_has_only_its_own_readings_events_and_warnings(
    client, reader, mechanic, point, measure
):
    measure(point)
    replace_generator(mechanic, point, "2023-12-01")
    client.force_login(reader)
    address = f"/points/{point.pk}/trends/"
    shown = client.get(address, {"since": DAYS[1], "until": DAYS[2]}).context
    assert {(len(chart.readings), chart.watch) for chart in shown["cards"][0].charts} == {(2, None)}
    assert shown["events"] == []
    assert "измерений нет" in client.get(address, {"until": "2020-01-01"}).text
    for bad in ({"since": "вчера"}, {"since": DAYS[1], "until": DAYS[0]}):
        assert client.get(address, bad).status_code == 400


def test_rest_narrows_the_readings_to_a_period(api, reader, point, measure):
    measure(point)
    address = f"{API}points/{point.pk}/trends/"
    [series, *_others] = api(reader).get(address, {"since": DAYS[1], "until": DAYS[2]}).json()["series"]
    assert [reading["performed_on"] for reading in series["readings"]] == DAYS[1:3]
    assert list(api(reader).get(address, {"until": "вчера"}).json()) == ["until"]
