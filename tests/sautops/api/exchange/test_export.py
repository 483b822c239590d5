import csv
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.checks.models import Record
from sautops.api.exchange import export
from sautops.listing import record_table
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import LOW_SUPPLY, amend
from tests.support.rest import API

KINDS = ["csv", "xlsx"]


def table(client, kind, **query):
    response = client.get(f"{API}export/records.{kind}", query)
    assert response.status_code == 200
    if kind == "csv":
        heads, *rows = csv.reader(io.StringIO(response.getvalue().decode("utf-8-sig")), delimiter=";")
    else:
        heads, *rows = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active.values
    assert len(set(heads)) == len(heads)
    return [dict(zip(heads, row, strict=True)) for row in rows]


def test_a_record_is_one_row_with_its_readings_as_numbers(point, mechanic, api, reader):
    failed = record(mechanic, point, 5, "2025-01-10", {"supply_v": "190,50"}, note="=1+1")
    amend(mechanic, failed, point)
    record(mechanic, point, 2, "2025-06-02")
    first, second, ride = table(api(reader), "xlsx")
    assert (first["supply_v, В"], first["Примечание"], first["fault_indication_ok"]) == (190.5, "=1+1", "Да")
    assert first["g1.code"] == failed.readings["g1.code"]
    assert failed.finding_messages[0] in first.values() and first["Дата"].date() == date(2025, 1, 10)
    assert second["Исправляет запись"] == str(failed.uuid) and first["Состояние"] != second["Состояние"]
    assert (ride["processed_on"].date(), ride["supply_v, В"]) == (date(2025, 6, 3), None)
    line = table(api(reader), "csv")[0]
    assert (line["supply_v, В"], line["Примечание"], line["Дата"]) == ("190,50", "'=1+1", "10.01.2025")


@pytest.mark.slow
def test_no_reading_of_any_kind_of_point_is_lost(make_point, mechanic, api, reader):
    points = [make_point(example, name=example) for example in EXAMPLES]
    saved = [
        record(mechanic, point, int(card), "2025-06-02")
        for point in points
        for card in EXAMPLES[point.example]["good"]
    ]
    for row, stored in zip(table(api(reader), "xlsx"), saved, strict=True):
        cells = {head.split(", ")[0]: cell for head, cell in row.items() if head[0].isascii() and cell != ""}
        assert {key for key, cell in cells.items() if cell is not None} == set(stored.readings)
        for key, value in stored.readings.items():
            if stored.sheet.fields[key].TYPE == "number":
                assert cells[key] == float(Decimal(value))


def test_readings_past_the_limit_of_columns_share_the_last(point, mechanic, api, reader, monkeypatch):
    monkeypatch.setattr(record_table, "MOST_READING_COLUMNS", 2)
    saved = record(mechanic, point, 5, "2025-01-10")
    [row] = table(api(reader), "csv")
    assert row["Прочие показания"].count("=") == len(saved.readings) - 2


@pytest.mark.parametrize("kind", KINDS)
def test_the_file_has_the_filters_and_the_scope_of_records(kind, point, mechanic, api, reader, stranger):
    record(mechanic, point, 4, "2025-01-10")
    record(mechanic, point, 5, "2025-01-10", LOW_SUPPLY)
    client = api(reader)
    assert [str(row["Карта"]) for row in table(client, kind, verdict="fail")] == ["5"]
    assert (len(table(client, kind)), table(api(stranger), kind)) == (2, [])
    assert list(client.get(f"{API}export/records.{kind}", {"since": "вчера"}).json()) == ["since"]


@pytest.mark.parametrize("kind", KINDS)
def test_more_records_cost_no_more_queries(kind, point, mechanic, api, reader):
    client, counts = api(reader), []
    client.get(API + "points/")
    for month in (1, 2):
        for day in (10, 11, 12):
            record(mechanic, point, 5, f"2025-0{month}-{day}", LOW_SUPPLY)
        with CaptureQueriesContext(connection) as captured:
            table(client, kind)
        counts.append(len(captured))
    assert counts[0] == counts[1]


def test_a_reader_that_hangs_up_leaves_no_transaction_open(transactional_db, point, mechanic, monkeypatch):
    monkeypatch.setattr(export, "LINES_AT_ONCE", 1)
    for day in ("2025-01-01", "2025-02-01"):
        record(mechanic, point, 5, day)
    lines = export.record_lines(Record.objects.order_by("pk"), "ru")
    assert "2025-01-01" in next(lines)
    lines.close()
    assert connection.get_autocommit()
    assert Record.objects.count() == 2
