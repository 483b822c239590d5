import re
from datetime import UTC, date, datetime
from html import unescape
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.accounts.models import Crew
from maintenance.checks.defect_handling import close_defect, open_defect, withdraw_defect
from maintenance.checks.models import Defect
from maintenance.checks.periods import set_card_period
from maintenance.checks.switching import switch_point
from maintenance.checks.voiding import void_entry
from maintenance.planning import recount
from maintenance.registry.stations import create_station
from tests.support.background import run_jobs
from tests.support.examples import EXAMPLES, record

LOW_SUPPLY = {"supply_v": "150"}


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to(datetime(2026, 6, 15, 7, tzinfo=UTC), tick=False)


@pytest.fixture
def make_due(make_point):
    """A point whose only known due date is card 5's, on 10 April."""
    return lambda *example, **changes: make_point(
        *example, commissioned_on=None, last_checked={"5": "2026-01-10"}, **changes
    )


@pytest.fixture
def figures(api, reader):
    return lambda user=reader, **query: api(user).get("/api/v1/figures/", query).json()


def by_month(found, *keys):
    rows = {row["month"]: tuple(row[key] for key in keys) for row in found["by_month"]}
    return {month: values for month, values in rows.items() if values[0] not in (0, "0.0")}


def switch(by, point, off, at):
    moment = datetime.fromisoformat(f"{at}+05:00")
    switch_point(by=by, id=uuid4(), point=point, off=off, at=moment, reason="Ремонт", journal_entry="1")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("done_on", "counted"),
    [
        ("2026-03-30", {"2026-03": (1, 1)}),
        ("2026-04-10", {"2026-04": (1, 1)}),
        ("2026-04-11", {"2026-04": (1, 0)}),
        ("2026-05-02", {"2026-04": (1, 0)}),
        (None, {"2026-04": (1, 0)}),
    ],
)
def test_a_term_counts_on_the_day_it_was_met_or_missed(make_due, mechanic, figures, done_on, counted):
    point = make_due()
    record(mechanic, point, 5, "2026-03-01", LOW_SUPPLY)
    if done_on:
        record(mechanic, point, 5, done_on)
    assert by_month(figures(), "terms", "on_time") == counted


@pytest.mark.parametrize(("hour", "terms"), [(18, 0), (19, 1)])
def test_a_term_is_missed_when_its_day_ends_in_the_district(make_due, figures, time_machine, hour, terms):
    make_due()
    time_machine.move_to(datetime(2026, 4, 10, hour, tzinfo=UTC), tick=False)
    assert figures()["total"]["terms"] == terms


def test_figures_follow_a_record_its_voiding_and_a_new_period(make_due, mechanic, root, railway, figures):
    point = make_due()
    assert figures()["total"]["on_time_pct"] == "0.0"
    passed = record(mechanic, point, 5, "2026-04-01")
    assert figures()["total"]["on_time_pct"] == "100.0"
    void_entry(by=mechanic, id=uuid4(), entry=passed, reason="Не та точка")
    assert figures()["total"]["on_time_pct"] == "0.0"
    set_card_period(by=root, railway=railway, card=5, months=6, effective_on=date(2026, 2, 1), basis="Приказ")
    assert figures()["total"]["on_time_pct"] is None


def test_what_a_request_cannot_wait_for_is_admitted_and_left_to_the_job(make_due, figures, monkeypatch):
    monkeypatch.setattr(recount, "MOST_WHILE_WAITING", 1)
    for name in "1234":
        make_due(name=name)
    assert figures()["points_behind"] == 3
    recount.queue_recount()
    run_jobs()
    assert (figures()["points_behind"], figures()["total"]["terms"]) == (0, 4)


def test_hours_off_split_at_the_districts_midnight_and_excuse_a_term(make_due, supervisor, figures, api):
    point = make_due()
    switch(supervisor, point, True, "2026-03-31T22:30")
    switch(supervisor, point, False, "2026-04-11T03:00")
    switch(supervisor, point, True, "2026-06-15T10:00")
    found = figures()
    assert by_month(found, "hours_off") == {"2026-03": ("1.5",), "2026-04": ("243.0",), "2026-06": ("2.0",)}
    assert (found["total"]["hours_off"], found["total"]["terms"]) == ("246.5", 0)
    april = api(supervisor).get("/api/v1/figures/downtimes/?since=2026-04-01&until=2026-04-30").json()
    assert [row["hours"] for row in april["results"]] == ["243.0"]


@pytest.fixture
def year(make_due, mechanic, supervisor, root, district):
    """Two stations, one with a crew; of three terms two are met; three failures, two of them mended."""
    crew = Crew.objects.create(district=district, name="Первая")
    station = create_station(by=root, district=district, name="Лесная", crew=crew)
    coded, uncoded, other = (
        make_due(),
        make_due("uncoded", station=station),
        make_due(name="Ч", station=station),
    )
    record(mechanic, coded, 5, "2026-04-08", LOW_SUPPLY)
    record(mechanic, coded, 5, "2026-04-12")
    record(mechanic, uncoded, 5, "2026-04-01")
    record(mechanic, other, 5, "2026-04-02")
    switch(supervisor, coded, True, "2026-05-01T10:00")
    found = {"by": supervisor, "point": uncoded, "opened_on": date(2026, 5, 1), "description": "Сбит шлейф"}
    mended, withdrawn, _open = (open_defect(id=uuid4(), cause="loop", **found)[0] for _ in range(3))
    close_defect(by=supervisor, defect=mended, closed_on=date(2026, 5, 2), remedy="Закреплён")
    withdraw_defect(by=supervisor, defect=withdrawn, reason="Повтор")


def test_figures_by_crew_station_cause_and_model(year, figures):
    found = figures()
    shares = {by: {row["name"]: row["on_time_pct"] for row in found[by]} for by in ("by_crew", "by_station")}
    assert shares == {
        "by_crew": {"Первая": "100.0", "Станции без бригады": "0.0"},
        "by_station": {"Лесная": "100.0", "Озёрная": "0.0"},
    }
    assert [(row["id"], row["on_time_pct"]) for row in found["by_card"]] == [(5, "66.6")]
    assert (found["total"]["days_to_repair"], found["failures_by_cause"]) == ("2.5", {"loop": 2, "none": 1})
    assert found["failures_by_model"] == {
        generator["model"]: count
        for example, count in (("coded", 1), ("uncoded", 2))
        for generator in EXAMPLES[example]["point"]["generators"]
    }


@pytest.mark.slow
def test_each_bar_links_to_just_the_rows_that_it_counts(year, client, reader):
    client.force_login(reader)
    page = client.get("/figures/", {"since": "2026-04-01"})
    charts = {chart.name: chart for part in ("monthly", "ranked") for chart in page.context[part]}
    drawn = {unescape(url) for url in re.findall(r'href="(/figures/\w[^"]+)"', page.text)}

    def rows_behind(name):
        assert {bar.url for bar in charts[name].bars} <= drawn
        return [client.get(bar.url).context["listing"]["count"] for bar in charts[name].bars]

    assert rows_behind("track.on_time_pct") == [3, 0, 0]
    assert rows_behind("hours_off") == [0, 1, 1]
    assert rows_behind("days_to_repair") == [1, 1, 0]
    for name in ("failures", "causes", "models"):
        assert rows_behind(name) == [bar.value for bar in charts[name].bars]
    assert not re.search(r'="\d+,\d+%?"', page.text), "A decimal comma would break the drawing."


@pytest.mark.slow
def test_a_railways_engineer_sees_districts_side_by_side_and_a_stranger_nothing(
    year, figures, make_user, railway, stranger, api, client
):
    engineer = make_user("engineer", railway=railway)
    assert {row["district"]: row["terms"] for row in figures(engineer)["by_district"]} == {
        "ШЧ-1": 3,
        "ШЧ-2": 0,
    }
    assert figures(engineer, district="ШЧ-2")["total"] == figures(stranger)["total"]
    assert (figures(stranger)["total"]["terms"], figures(stranger)["total"]["failures"]) == (0, 0)
    assert list(figures(stranger, district="ШЧ-1")) == ["district"]
    for rows in ("terms", "downtimes", "failures"):
        seen = [api(user).get(f"/api/v1/figures/{rows}/").json()["results"] for user in (engineer, stranger)]
        assert seen[0] and not seen[1]
    client.force_login(engineer)
    assert "Заречная" in client.get("/figures/").text.split('id="by-district"')[1]


@pytest.mark.parametrize(
    "query",
    [
        {"since": "2027-01-01"},
        {"since": "1970-01-01"},
        {"until": "9999-12-31"},
        {"since": "\0"},
        {"district": "\0"},
        {"station": "999999"},
    ],
)
def test_a_bad_period_is_refused_by_its_field(query, figures, client, reader):
    client.force_login(reader)
    assert list(figures(**query)) == list(query)
    assert client.get("/figures/", query).status_code == 400


@pytest.mark.slow
@pytest.mark.parametrize("path", ["", "terms/", "downtimes/", "failures/"])
def test_queries_do_not_grow_with_the_rows(year, path, client, supervisor, make_due):
    def queries():
        recount.recount_all()
        with CaptureQueriesContext(connection) as made:
            assert client.get(f"/figures/{path}").status_code == 200
        return len(made)

    client.force_login(supervisor)
    few = queries()
    for name in "123":
        point = make_due(name=name)
        record(supervisor, point, 5, "2026-05-01", LOW_SUPPLY)
        switch(supervisor, point, True, "2026-05-01T10:00")
    assert queries() == few


def test_only_a_mended_defect_is_a_repair_and_a_merged_one_no_failure(make_due, mechanic, figures, api):
    found = {"point": make_due(), "opened_on": date(2026, 3, 1), "description": "Сбит шлейф"}
    for state in ("closed", "retired", "merged", "withdrawn"):
        defect, _ = open_defect(by=mechanic, id=uuid4(), **found)
        Defect.objects.filter(pk=defect.pk).update(state=state, closed_on=date(2026, 3, 5))
    assert [figures()["total"][key] for key in ("failures", "mended")] == [2, 1]
    for query, days in (({}, [4, None]), ({"mended_since": "2026-03-01"}, [4])):
        rows = api(mechanic).get("/api/v1/figures/failures/", query).json()["results"]
        assert sorted((row["days_to_repair"] for row in rows), key=str) == days


def test_a_failed_recheck_is_the_same_failure(make_due, mechanic, figures):
    point = make_due()
    for day in ("2026-03-03", "2026-03-01"):
        record(mechanic, point, 5, day, LOW_SUPPLY)
    record(mechanic, point, 5, "2026-03-05")
    assert [figures()["total"][key] for key in ("failures", "mended", "days_to_repair")] == [1, 1, "4.0"]
