"""A client generated from the served schema, as docs/integrate/rest.md tells, against a live server."""

import csv
import io
import subprocess
import sys
from datetime import date
from importlib import import_module
from uuid import uuid4

import pytest

from maintenance.accounts.tokens import issue_token
from tests.support.installation import ROOT
from tests.support.rest import API


@pytest.fixture
def package(live_server, tmp_path, monkeypatch):
    command = [
        sys.executable,
        "-m",
        "openapi_python_client",
        "generate",
        "--meta",
        "none",
        "--fail-on-warning",
    ]
    command += ["--url", f"{live_server.url}{API}schema/", "--config", ROOT / "docs/integrate/client.yml"]
    done = subprocess.run(
        [*command, "--output-path", tmp_path / "sautops_client"], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path / "sautops_client"
    for name in [name for name in sys.modules if name.startswith("sautops_client")]:
        del sys.modules[name]


def test_a_generated_client_takes_a_reading_from_a_new_district_to_the_csv(
    package, live_server, root, operations
):
    routes = {path.stem: path.parent.name for path in package.glob("api/*/[a-z]*.py")}
    assert routes.keys() == operations.keys()
    models, token = import_module("sautops_client.models"), issue_token(by=root, owner=root, name="test")

    with import_module("sautops_client").AuthenticatedClient(live_server.url, token) as client:

        def call(name, **arguments):
            route = import_module(f"sautops_client.api.{routes[name]}.{name}")
            response = route.sync_detailed(client=client, **arguments)
            assert response.status_code in (200, 201), response.content.decode()
            return response.parsed

        district = call(
            "create_district", body=models.NewDistrict("D1", "Озёрная", "Условная", "Europe/Moscow")
        )
        station = call("create_station", body=models.NewStation(district.code, "Озёрная", esr_code="060073"))
        new_point = models.NewPoint(
            station=station.id,
            name="Вых.Ч",
            system=models.NewPointSystem.C,
            kind=models.NewPointKind.EXIT,
            lengths=models.NewPointLengths.from_dict({"a-d": "18.40"}),
            generators=[models.GeneratorData(slot=1, model="ГППН-19,6", code="27")],
            external_id="0042",
        )
        call("create_point", body=new_point)
        [point] = call("list_points", external_id="0042").results
        assert "length.a-d" in [field.key for field in call("read_sheet", id=point.id, card=4).fields]
        readings = models.NewRecordReadings.from_dict({"layout_ok": True, "length.a-d": "18.46"})
        check = {
            "id": uuid4(),
            "point": point.id,
            "card": 4,
            "performed_on": date(2025, 3, 3),
        }
        record = call("save_record", body=models.NewRecord(**check, readings=readings))
        text = call("export_records_csv", district=district.code)
        book = call("export_records_xlsx", district=district.code)

    [row] = csv.DictReader(io.StringIO(text.removeprefix("\ufeff")), delimiter=";")
    assert (row["Точка САУТ"], row["length.a-d, м"], record.verdict) == ("Вых.Ч", "18,46", "pass")
    assert str(record.id) in row.values()
    assert book.payload.read(2) == b"PK"
