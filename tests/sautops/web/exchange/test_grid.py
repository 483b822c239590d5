import json
from datetime import date
from uuid import uuid4

import pytest

from maintenance.checks.models import Record
from maintenance.checks.register import retire_point
from maintenance.exchange.grid.layout import Layout
from maintenance.exchange.models import ImportRun
from maintenance.registry.nominal import stages_of
from tests.support.examples import EXAMPLES, good_readings
from tests.support.forms import forms_on
from tests.support.grid import refitted
from tests.support.import_runs import undo


@pytest.fixture
def send(client, supervisor):
    client.force_login(supervisor)

    def send(point, card, *rows, query="", **more):
        body = {"id": uuid4(), "rows": json.dumps(rows)} | more
        return client.post(f"/points/{point.pk}/grid/{card}/{query}", body, follow=True)

    return send


def length(day, metres="10,00", **more):
    return {"performed_on": day, "length.loop": metres} | more


def faults(page):
    assert (page.status_code, Record.objects.count(), ImportRun.objects.count()) == (400, 0, 0)
    return [(fault["check"], fault["key"]) for fault in page.context["data"]["faults"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "card"),
    [(name, int(card)) for name, own in EXAMPLES.items() for card in own["good"] if card in "1456"],
)
def test_every_table_of_every_kind_of_point_saves_what_was_typed(send, make_point, example, card):
    point = make_point(example)
    keys = Layout(stages := stages_of(point), card, stages[0].spec.is_coded).keys
    good = {key: value for key, value in good_readings(example, card).items() if key in keys}
    typed = {key: value if value is True else str(value) for key, value in good.items()}
    row = {key: "есть" if value is True else value for key, value in typed.items()}
    row |= {"performed_on": "15.03.21", "performed_by": '=Примеров; "П."', "performed_time": "9:30"}
    page = send(point, card, row | ({"paper_mark": "да"} if card == 1 else {}), {})
    assert "Новых проверок: 1" in page.text
    record = Record.objects.get()
    assert (record.copied, record.outcome, str(record.moment)) == (True, "pass", "09:30:00")
    assert (typed.items() <= record.readings.items(), record.performers) == (True, ["=Примеров", '"П."'])
    assert record.body["import"] == str(ImportRun.objects.get(kind="history").uuid)
    assert [shown for shown, _lines in page.context["stored"]] == [record]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "key"),
    [
        (length(""), "performed_on"),
        (length("44300"), "performed_on"),
        (length("31.02.2021"), "performed_on"),
        (length("01.03.2099"), "performed_on"),
        (length("1.3.21"), "performed_on"),
        (length("02.03.2021", performed_time="25:00"), "performed_time"),
        (length("02.03.2021", "десять"), "length.loop"),
        (length("02.03.2021", "", **{"g1.code": "412"}), "length.loop"),
        ({"performed_on": "02.03.2021"}, ""),
    ],
)
def test_fault_is_told_at_its_cell_and_nothing_is_saved_or_lost(send, point, row, key):
    page = send(point, 4, length("01.03.2021"), {}, row)
    assert faults(page) == [(2, key)]
    assert json.loads(max(forms_on(page), key=len)["rows"][0])[2] == row


def test_fault_of_a_second_generator_is_told_in_its_own_line(send, make_point):
    row = length("01.03.2021", **{"g2.code": "код"})
    assert faults(send(make_point("coded_two"), 4, length("01.02.2021"), row)) == [(1, "g2.code")]


@pytest.mark.parametrize("rows", ["[", "[1]", '[{"a": 1}]', '[{"g9.code": "1"}]', "[]"])
def test_rows_that_no_page_sends_are_refused(send, point, rows):
    assert faults(send(point, 4, rows=rows)) == []


def test_double_submit_saves_once_and_other_rows_under_its_id_are_saved_too(send, point):
    id_ = uuid4()
    for day in ("01.03.2021", "01.03.2021", "01.03.2022"):
        assert "Новых проверок: 1" in send(point, 4, length(day), id=id_).text
    assert (Record.objects.count(), ImportRun.objects.count()) == (2, 2)


def test_what_a_colleague_has_typed_is_neither_doubled_nor_corrected_unasked(send, point):
    send(point, 4, length("01.03.2021"))
    assert "все эти проверки уже вносили" in send(point, 4, length("01.03.2021")).text
    rows = (length("01.03.2021", "10,05"), length("01.03.2019"))
    page = send(point, 4, *rows)
    assert (len(page.context["form"].questions), Record.objects.count()) == (2, 1)
    page = send(point, 4, *rows, confirmed=" ".join(page.context["form"].questions))
    assert "Новых проверок: 1, исправленных: 1" in page.text


def test_coded_point_takes_its_uncoded_years_in_their_own_table(send, make_point, engineer):
    point = refitted(make_point, engineer)
    row = {f"length.{name}": metres for name, metres in EXAMPLES["uncoded"]["point"]["lengths"].items()}
    assert faults(send(point, 4, length("01.03.2009"))) == [(0, "performed_on")]
    send(point, 4, row | {"performed_on": "01.03.2009"}, query="?form=uncoded")
    assert (Record.objects.get().outcome, Record.objects.get().spec.is_coded) == ("pass", False)


def test_point_is_found_by_station_and_name_and_has_no_grid_for_a_ride(client, supervisor, point, make_point):
    client.force_login(supervisor)
    make_point(name="Ч2")
    assert client.get("/imports/grid/", {"point": "озерная вх.н"}).context["points"] == [point]
    assert [client.get(f"/points/{point.pk}/grid/{card}/").status_code for card in (2, 6)] == [404, 404]


def test_two_checks_of_a_day_are_saved_with_their_times_and_typed_again_after_an_undo(
    send, point, supervisor
):
    rows, id_ = (
        [length("01.03.2021", m, performed_time=at) for m, at in (("11", "9:00"), ("10", "15:00"))],
        uuid4(),
    )
    assert "Новых проверок: 2" in send(point, 4, *rows, id=id_).text
    undo(ImportRun.objects.get(), supervisor)
    assert not Record.objects.all().standing().exists()
    send(point, 4, *rows, id=id_)
    assert [record.outcome for record in Record.objects.all().standing().in_history_order()] == [
        "fail",
        "pass",
    ]


def test_check_never_goes_to_a_retired_point_of_the_same_name(send, point, make_point, engineer):
    retire_point(by=engineer, point=point, retired_on=date(2022, 1, 1), reason="Перенос")
    later = make_point(commissioned_on="2022-02-01")
    assert faults(send(later, 4, length("01.03.2021"))) == [(0, "performed_on")]
    send(point, 4, length("01.03.2021"))
    assert Record.objects.get().point == point


def test_dash_for_a_frequency_is_asked_about_and_its_absence_fails_the_check(send, point):
    assert faults(send(point, 4, length("01.02.2021", **{"g1.working_present": "-"}))) == [
        (0, "g1.working_present")
    ]
    send(point, 4, length("01.02.2021", **{"g1.working_present": "+", "standby.control_present": "нет"}))
    assert [finding.key for finding in Record.objects.get().findings] == ["standby.control_present"]
