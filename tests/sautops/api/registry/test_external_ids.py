"""ЕСР codes and the railway's ids, over REST and on the pages."""

from uuid import uuid4

import pytest
from django.urls import reverse

from maintenance.accounts.models import AuditLine
from maintenance.lifecycle.workshop import add_unit
from maintenance.norms import esr
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES
from tests.support.printouts import put_in_cabinet
from tests.support.rest import API, all_rows
from tests.support.transfers import verify

METER = {"kind": "instrument", "model": "В7-63"}


def codes(response):
    return [warning["code"] for warning in response.json().get("warnings", ())]


# The last two need the second set of weights, and the very last gives 10 with both.
@pytest.mark.parametrize("code", ["060073", "194013", "200064", "200450"])
def test_the_check_digit_follows_the_weights(code):
    assert [digit for digit in "0123456789" if esr.is_sound(code[:5] + digit)] == [code[5]]


def test_a_station_is_found_by_its_code_with_or_without_the_check_digit(api, engineer, station):
    client, at = api(engineer), f"{API}stations/{station.pk}/"
    assert codes(client.patch(at, {"esr_code": "060074"})) == ["check_digit"]
    assert list(client.patch(at, {"esr_code": 6007}).json()) == ["esr_code"]
    for stored in ("06007", "060073"):
        assert codes(client.patch(at, {"esr_code": stored})) == []
        for name in ("esr_code", "search"):
            found = [
                len(all_rows(client, "stations/", **{name: code}))
                for code in ("06007", "060073", "060074", "0")
            ]
            assert found == [1, 1, 0, 0]
    park = {"district": station.district.code, "name": "Парк", "esr_code": "06007"}
    assert codes(client.post(f"{API}stations/", park)) == ["same_esr_code"]
    assert client.patch(at, {"line": "Ход"}).json()["esr_code"] == "060073"
    assert client.patch(at, {"esr_code": None}).json()["esr_code"] == ""


@pytest.fixture(params=["stations/", "points/", "units/"])
def kind(request):
    return request.param


@pytest.fixture
def new(kind, api, root, station):
    def make(name, station=station, **fields):
        bodies = {
            "stations/": {"district": station.district.code, "name": name},
            "points/": EXAMPLES["uncoded"]["point"]
            | {"station": station.pk, "name": name, "generators": [{"slot": 1, "model": "ГПШ-31/27"}]},
            "units/": {"district": station.district.code, "serial": name, **METER},
        }
        return api(root).post(API + kind, bodies[kind] | fields)

    return make


def test_an_id_is_given_filtered_audited_and_cleared(kind, new, api, engineer):
    client, made = api(engineer), new("А1", external_id="007").json()
    at = f"{API}{kind}{made['id']}/"
    new("Б2", external_id="7")
    assert [row["id"] for row in all_rows(client, kind, external_id="007")] == [made["id"]]
    assert client.patch(at, {"external_id": "008"}).json()["external_id"] == "008"
    assert AuditLine.objects.filter(by=engineer, action="changed").get().changes == {
        "external_id": ["007", "008"]
    }
    assert client.patch(at, {"external_id": None}).json()["external_id"] == ""


def test_an_id_is_refused_in_its_district_and_warned_of_in_another(kind, new, api, root, other_district):
    new("А1", external_id="7")
    assert "А1" in new("Б2", external_id="7").json()["external_id"][0]
    second = new("Б2").json()["id"]
    assert list(api(root).patch(f"{API}{kind}{second}/", {"external_id": "7"}).json()) == ["external_id"]
    far = new("В3", create_station(by=root, district=other_district, name="Дальняя"), external_id="7")
    assert codes(far) == ["external_id_elsewhere"]
    assert "А1" not in far.content.decode()


def test_a_points_id_leaves_its_ledger_alone_and_reaches_the_feed(api, engineer, point):
    client, texts = api(engineer), list(point.entries.values_list("text"))
    cursor = client.get(f"{API}changes/").json()["cursor"]
    client.patch(f"{API}points/{point.pk}/", {"external_id": "7"})
    assert list(point.entries.values_list("text")) == texts
    changes = client.get(f"{API}changes/", {"after": cursor}).json()["results"]
    assert [one["data"]["external_id"] for one in changes if one["type"] == "point"] == ["7"]
    verify()


@pytest.mark.slow
def test_ids_put_no_printed_passport_out_of_date(api, engineer, point):
    client = api(engineer)
    put_in_cabinet(engineer, point)
    client.patch(f"{API}points/{point.pk}/", {"external_id": "7"})
    client.patch(f"{API}stations/{point.station_id}/", {"external_id": "7", "esr_code": "060073"})
    assert [row["state"] for row in all_rows(client, "cabinets/")] == ["current"]


def test_a_successor_takes_a_retired_points_id_and_then_bars_its_return(api, post, engineer, make_point):
    old, heir = make_point(external_id="7"), make_point("uncoded", name="Новая")
    entry = post(engineer, f"points/{old.pk}/retire/", retired_on="2025-06-02", reason="замена").json()["id"]
    assert codes(api(engineer).patch(f"{API}points/{heir.pk}/", {"external_id": "7"})) == [
        "external_id_reused"
    ]
    refused = post(engineer, f"entries/{entry}/void/", id=str(uuid4()), reason="ошибка")
    assert (refused.status_code, heir.full_name in refused.json()["voids"][0]) == (409, True)
    assert api(engineer).get(f"{API}points/{old.pk}/").json()["retired_on"] == "2025-06-02"


def test_a_transferred_station_keeps_its_ids_and_a_clash_is_named(
    api, post, root, make_point, station, other_district
):
    point = make_point(external_id="7")
    make_point("uncoded", create_station(by=root, district=other_district, name="Дальняя"), external_id="7")
    order = {"district": other_district.code, "effective_on": str(other_district.today()), "basis": "Пр. 1"}
    [warning] = post(root, f"stations/{station.pk}/transfer/", **order).json()["warnings"]
    assert (warning["code"], point.full_name in warning["message"]) == ("same_external_id", True)
    assert len(all_rows(api(root), "points/", district=other_district.code, external_id="7")) == 2


@pytest.mark.parametrize(("own", "other"), [("7", ""), ("", "7")])
def test_units_that_are_merged_on_the_page_keep_the_id(client, mechanic, district, own, other):
    slip, right = (
        add_unit(by=mechanic, district=district, serial=serial, external_id=id_, **METER)
        for serial, id_ in (("12", own), ("21", other))
    )
    client.force_login(mechanic)
    typed = {"model": "В7-63", "serial": "21", "external_id": own}
    assert client.post(reverse("unit-correct", args=[slip.pk]), typed).context["form"].errors.keys() == {
        "reason"
    }
    client.post(reverse("unit-correct", args=[slip.pk]), typed | {"reason": "описка"})
    assert list(district.units.filter(withdrawn=False).values_list("pk", "external_id")) == [(right.pk, "7")]


def test_a_page_that_sends_no_id_keeps_it_and_an_emptied_field_clears_it(client, root, point, mechanic):
    client.force_login(root)
    person = {"name": "П.", "login": "mechanic", "role": "mechanic", "scope": f"district-{point.district_id}"}
    for page, row, typed in (
        ("station-edit", point.station, {"name": "Иная"}),
        ("point-edit", point, {"name": "Иная", "station": point.station_id}),
        ("person", mechanic, person),
    ):
        for sent, stored in (({"external_id": "7"}, "7"), ({}, "7"), ({"external_id": ""}, "")):
            assert client.post(reverse(page, args=[row.pk]), typed | sent).status_code == 302
            row.refresh_from_db()
            assert row.external_id == stored, page


def test_a_reader_sees_a_stations_id_on_its_page(client, api, engineer, reader, station):
    api(engineer).patch(f"{API}stations/{station.pk}/", {"external_id": "С-1"})
    client.force_login(reader)
    assert "идентификатор С-1" in client.get(reverse("station", args=[station.pk])).text
