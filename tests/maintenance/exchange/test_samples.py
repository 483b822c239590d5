"""The sample files, as a district saves them."""

import json

import pytest

from maintenance.checks.models import Defect, Entry, Record
from maintenance.registry.models import Point, Station
from sautops.api.registry.point_serializers import PointData
from tests.support.examples import SAMPLES


def expected(name):
    return json.loads((SAMPLES / f"{name}.expected.json").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["clean.csv", "excel-1251.csv", "merged.xlsx", "old.xls", "libre.ods"])
def test_each_points_file_gives_the_same_eight_points_once(run, name):
    assert run(SAMPLES / f"points-{name}")["created"] == 8
    for point, wanted in zip(Point.objects.order_by("pk"), expected("points"), strict=True):
        found = PointData(point).data | {
            "station": point.station.name,
            "commissioned_on": str(point.commissioned_on),
        }
        assert {key: found[key] for key in wanted} == wanted
    entries = Entry.objects.count()
    assert (run(SAMPLES / f"points-{name}")["skipped"], Entry.objects.count()) == (8, entries)


@pytest.mark.parametrize("name", ["clean.csv", "typed.xlsx"])
def test_each_history_file_gives_the_same_six_records_once(run, sample_points, name):
    assert run(SAMPLES / f"history-{name}", "history")["created"] == 6
    for record, wanted in zip(Record.objects.order_by("point", "pk"), expected("history"), strict=True):
        assert wanted == {
            "station": record.point.station.name,
            "point": record.point.name,
            "card": record.card,
            "performed_on": str(record.day),
            "verdict": record.outcome,
            "readings": {key: value for key, value in record.readings.items() if not key.endswith("code")},
        }
        assert (record.copied, record.performers) == (True, ["Примеров П. П."])
    assert [str(defect.opened_on) for defect in Defect.objects.all()] == ["2025-04-15"]
    assert run(SAMPLES / "history-clean.csv", "history")["skipped"] == 6


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        (
            "bad-points.csv",
            [("G3", "не число"), ("C4", "САУТ-ЦМ"), ("E5", "нет такой даты"), ("G7", "строке 6")],
        ),
        ("bad-length-as-date.xlsx", [("G2", "в дату")]),
        ("bad-ambiguous-date.csv", [("E2", "месяц")]),
    ],
)
def test_bad_points_file_is_refused_with_every_fault_and_saves_nothing(run, name, faults):
    found = run(SAMPLES / name)["faults"]
    assert [f"{fault['column']}{fault['row']}" for fault in found] == [cell for cell, _ in faults]
    assert [
        words for (_, words), fault in zip(faults, found, strict=True) if words not in fault["cause"]
    ] == []
    assert not Station.objects.exists()


def test_card_5_with_no_readings_is_refused(run, sample_points):
    [fault] = run(SAMPLES / "bad-history-empty.csv", "history")["faults"]
    assert (fault["row"], fault["cause"]) == (2, "В проверке нет ни одного значения.")
