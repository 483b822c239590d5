import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect

from passports.bulk import ask_for_bundle
from passports.cabinets import state_now
from passports.models import Cabinet, Printout
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.printouts import ORIGIN, printout_now, put_in_cabinet
from tests.support.rest import API, all_rows


@pytest.mark.slow
def test_program_marks_no_cabinet_and_a_person_confirms_what_people_took(client, api, point, mechanic):
    program, station = api(mechanic), {"station": point.station_id}
    program.get(f"{API}points/{point.pk}/passport.pdf")
    assert program.post(f"{API}cabinets/", station).status_code == 400
    client.force_login(mechanic)
    client.get(reverse("passport-pdf", args=[point.pk]))
    taken = Printout.objects.get()
    assert state_now(point) == "unconfirmed"

    added = record(mechanic, point, 5, "2025-03-04")
    printout_now(point)
    assert (
        reverse("printout-place", args=[taken.uuid]) in client.get(reverse("passport", args=[point.pk])).text
    )
    client.post(reverse("station-place", args=[point.station_id]))
    [row] = all_rows(program, "cabinets/", state="outdated")
    assert (row["printout"], row["placed_by"]) == (str(taken.uuid), "mechanic")
    answer = program.get(f"{API}printouts/{taken.uuid}/").json()
    assert (answer["current"], answer["changes"][0]["record"]) == (False, str(added.uuid))
    assert "Устарела" in client.get(reverse("cabinets"), {"export": "csv"}).getvalue().decode()


@pytest.mark.slow
def test_a_person_confirms_the_printout_that_they_took_themselves(
    client, api, point, mechanic, supervisor, reader, engineer
):
    def take(person, after_a_check_on):
        record(mechanic, point, 5, after_a_check_on)
        client.force_login(person)
        client.get(reverse("passport-pdf", args=[point.pk]))
        return Printout.objects.latest("pk")

    mine, colleagues = take(mechanic, "2025-03-04"), take(supervisor, "2025-03-05")
    take(reader, "2025-03-06")
    client.force_login(mechanic)
    assert (
        reverse("printout-place", args=[mine.uuid]) in client.get(reverse("passport", args=[point.pk])).text
    )
    client.post(reverse("station-place", args=[point.station_id]))
    assert (Cabinet.objects.get().printout, state_now(point)) == (mine, "outdated")
    client.force_login(engineer)
    assert "не печатали" in client.post(reverse("station-place", args=[point.station_id]), follow=True).text
    # What was taken before a newer printout went into the cabinet does not displace it.
    for program, printout in ((mechanic, mine), (engineer, colleagues), (mechanic, colleagues)):
        api(program).post(f"{API}cabinets/", {"station": point.station_id})
        assert Cabinet.objects.get().printout == printout


def test_code_leads_to_the_verdict_and_what_has_changed(client, point, mechanic):
    address = f"/printouts/{printout_now(point).uuid}/"
    client.force_login(mechanic)
    assert "Эта распечатка актуальна" in client.get(address).text
    record(mechanic, point, 5, "2025-03-04")
    page = client.get(address).text
    assert "Эта распечатка устарела" in page
    assert "Карта № 5 от 04.03.2025: этой проверки нет в распечатке" in page


@pytest.mark.slow
def test_printouts_and_zips_stay_in_their_district(client, api, point, mechanic, reader, stranger):
    bundle, _ = ask_for_bundle(by=mechanic, district=point.district, origin=ORIGIN)
    assert api(reader).get(f"{API}passport-bundles/{bundle.uuid}/passports.zip").status_code == 409
    run_jobs()
    ids = {"printout": Printout.objects.get().uuid, "bundle": bundle.uuid, "station": point.station_id}
    pages = [reverse(name, args=[ids[name.split("-")[0]]]) for name in ("printout", "bundle", "bundle-zip")]
    actions = [reverse(f"{name}-place", args=[id_]) for name, id_ in ids.items()]
    assert {client.get(page).status_code for page in pages} == {302}
    for person, reading, writing in ((stranger, 404, 404), (reader, 200, 403), (mechanic, 200, 302)):
        client.force_login(person)
        assert not Cabinet.objects.exists()
        assert {client.get(page).status_code for page in pages} == {reading}
        assert {client.post(action).status_code for action in actions} == {writing}
        for path in ("cabinets/", "passport-bundles/"):
            assert bool(all_rows(api(person), path)) == (person != stranger)
    assert state_now(point) == "current"


@pytest.mark.parametrize("query", ["until=вчера", "since=2025-02-01&until=2025-01-31"])
def test_bad_range_is_refused_at_its_field(client, api, point, reader, query):
    assert list(api(reader).get(f"{API}points/{point.pk}/passport.pdf?{query}").json()) == ["until"]
    client.force_login(reader)
    response = client.get(f"/points/{point.pk}/passport.pdf?{query}")
    assert response.status_code == 400
    assert re.findall(r'<input[^>]* name="(\w+)"[^>]*aria-invalid', response.text) == ["until"]


def test_range_on_the_page_limits_its_rows_and_its_pdf(client, point, mechanic):
    for day in ("2024-03-04", "2025-03-04"):
        record(mechanic, point, 5, day)
    client.force_login(mechanic)
    page = client.get(reverse("passport", args=[point.pk]), {"since": "01.01.2025"}).text
    assert "04.03.2025" in page and "04.03.2024" not in page
    assert "passport.pdf?since=2025-01-01" in page


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cabinets", "bundles"])
def test_queries_do_not_grow_with_the_list(client, make_point, mechanic, name):
    client.force_login(mechanic)
    counts = []
    for numbers in ([1], [2, 3, 4]):
        for number in numbers:
            point = make_point(name=f"Ч{number}")
            put_in_cabinet(mechanic, point)
            ask_for_bundle(by=mechanic, district=point.district, origin=f"{ORIGIN}{number}")
        client.get(reverse(name))
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse(name))
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_supervisor_orders_the_outdated_watches_them_print_and_confirms(phone, sign_in, point, supervisor):
    def work():
        run_jobs()
        connection.close()

    sign_in(phone, supervisor)
    phone.goto(reverse("cabinets"))
    phone.get_by_role("link", name="Архив устаревших").click()
    phone.get_by_role("button", name="Заказать архив").click()
    expect(phone.get_by_text("0 / 1")).to_be_visible()
    with ThreadPoolExecutor() as worker:
        worker.submit(work).result()
    with phone.expect_download() as download:
        phone.get_by_role("link", name="Скачать архив").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert archive.namelist() == [f"Озёрная/{point.name}.pdf"]
    phone.get_by_role("button", name="Разложены по шкафам").click()
    expect(phone.get_by_role("link", name="Актуальна")).to_be_visible()
