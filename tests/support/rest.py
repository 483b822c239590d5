"""Reading REST's lists, and a sound request for every route."""

import json
from dataclasses import dataclass
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.examples import EXAMPLES, good_readings

API = "/api/v1/"


def in_batches(names, size=12):
    """The sound calls take a second to set up, so a test tries several routes on them."""
    names = list(names)
    return [names[start : start + size] for start in range(0, len(names), size)]


def all_rows(client, path, **query):
    rows, response = [], client.get(API + path, query)
    while True:
        assert response.status_code == 200, response.content.decode()
        rows += response.json()["results"]
        if not response.json()["next"]:
            return rows
        response = client.get(response.json()["next"])


def exported(client, **query):
    response = client.get(API + "export/records.ndjson", query)
    assert response.status_code == 200, response.getvalue().decode()
    return [json.loads(line) for line in response.getvalue().decode().splitlines()]


def record_body(point, card=5, changes=None, **fields):
    readings = good_readings(point.example, card, changes)
    body = {"id": str(uuid4()), "point": point.pk, "card": card, "performed_on": "2025-06-02"}
    return body | {"readings": readings} | fields


def visit_body(*records):
    """Bodies of single checks as one batch. The first says where, when and by whom."""
    own = {"id", "card", "readings", "instruments", "spec"}
    checks = [{key: body[key] for key in body if key in own} | {"id": str(uuid4())} for body in records]
    return {key: value for key, value in records[0].items() if key not in own} | {"checks": checks}


@dataclass(frozen=True)
class Call:
    method: str
    path: str
    body: dict | None = None

    def send(self, client):
        # As text of our own: the test client's encoder would refuse a lone surrogate.
        content = "" if self.body is None else json.dumps(self.body)
        return client.generic(self.method, API + self.path, content, "application/json")


@dataclass(frozen=True)
class Upload(Call):
    content: bytes = b""
    name: str = "файл"

    def send(self, client):
        file = SimpleUploadedFile(self.name, self.content)
        return client.post(API + self.path, self.body | {"file": file}, format="multipart")


def sound_calls(point, record):
    """A request that succeeds for each operation of the schema, with every optional field given."""
    at, code = f"points/{point.pk}/", point.district.code
    details = {"direction": "odd", "track": "II", "km": "12.5", "span": "А – Б"}
    details |= {"name": "Ч7", "station": point.station_id, "last_checked": {"4": "2024-01-10"}}
    details["external_id"] = "P-1"
    retirement = {"id": str(uuid4()), "retired_on": "2025-06-02", "reason": "демонтаж"}
    new_record = record_body(
        point, performed_time="14:30", performed_by=["Иной И. И."], instruments=["В7-63"]
    )
    new_record |= {"journal_entry": "12", "note": "сухо"}
    visit = visit_body(new_record | {"spec": record.spec.digest}, record_body(point, 4))
    new_record |= {"amends": str(record.uuid), "reason": "описка"}
    nominals = {key: EXAMPLES["coded"]["point"][key] for key in ("generators", "routes", "delay_relays")}
    nominals |= {"effective_on": "2025-07-01", "basis": "Пр. 1", "lengths": {"loop": "9"}, "jointless": True}
    sheet = {"performed_on": "2025-06-02", "readings": good_readings("coded", 5, {"supply_v": "190"})}
    district = {"code": "ШЧ-7", "name": "Новая", "railway": "Условная", "timezone": "Asia/Omsk"}
    district["railway_heading"] = "ОАО «РЖД»"
    station = {"district": code, "name": "Лесная", "line": "Главный ход", "order": 2, "crew": None}
    new_point = EXAMPLES["uncoded"]["point"] | details | {"section_length_m": "100", "loop_type": "II"}
    return {
        "list_districts": Call("GET", "districts/"),
        "create_district": Call("POST", "districts/", district),
        "list_stations": Call("GET", "stations/"),
        "create_station": Call("POST", "stations/", station),
        "read_station": Call("GET", f"stations/{point.station_id}/"),
        "list_points": Call("GET", "points/"),
        "create_point": Call("POST", "points/", new_point),
        "read_point": Call("GET", at),
        "change_point": Call("PATCH", at, details),
        "retire_point": Call("POST", at + "retire/", retirement),
        "list_revisions": Call("GET", at + "nominals/"),
        "revise_point": Call("POST", at + "nominals/", nominals),
        "read_sheet": Call("GET", at + "cards/5/"),
        "evaluate": Call("POST", at + "cards/5/evaluate/", sheet),
        "passport": Call("GET", at + "passport.pdf"),
        "blank_sheet": Call("GET", at + "cards/5/blank.pdf"),
        "labels": Call("GET", f"stations/{point.station_id}/labels.pdf"),
        "route_list": Call("GET", f"stations/{point.station_id}/routes.pdf"),
        "list_records": Call("GET", "records/"),
        "save_record": Call("POST", "records/", new_record | {"spec": record.spec.digest}),
        "save_records": Call("POST", "records/batch/", visit),
        "read_record": Call("GET", f"records/{record.uuid}/"),
        "void_record": Call("POST", f"records/{record.uuid}/void/", {"id": str(uuid4()), "reason": "не та"}),
        "read_trends": Call("GET", at + "trends/"),
        "list_watched_values": Call("GET", "watch-list/"),
        "list_due_dates": Call("GET", "due/"),
        "export_records_ndjson": Call("GET", "export/records.ndjson"),
        "export_records_csv": Call("GET", "export/records.csv"),
        "export_records_xlsx": Call("GET", "export/records.xlsx"),
        "list_changes": Call("GET", "changes/"),
    }
