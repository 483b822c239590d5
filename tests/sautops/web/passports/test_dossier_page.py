import csv
from decimal import Decimal

import pytest
import tinyhtml5
from django.urls import reverse

from maintenance.base.models import Job, JobState
from maintenance.registry.stations import create_station
from passports.dossier import orders
from sautops.celery import tick_file
from tests.support.background import run_jobs
from tests.support.documents import text_of
from tests.support.dossiers import IN_SPRING, eventful_spring


@pytest.fixture
def page(client, reader, station, settings, tmp_path, monkeypatch):
    """Its address. The PDF itself is tested through REST."""
    settings.DATA_DIR = tmp_path
    tick_file().touch()
    monkeypatch.setattr("weasyprint.HTML.write_pdf", lambda *args, **options: b"%PDF-")
    monkeypatch.setattr(orders, "bind", lambda title_page, parts, file: file.write(b"%PDF-"))
    client.force_login(reader)
    return reverse("station-dossier", args=[station.pk])


def exported(client, address):
    text = client.get(f"{address}&export=csv").getvalue().decode("utf-8-sig")
    return list(csv.DictReader(text.splitlines(), delimiter=";"))


@pytest.mark.slow
def test_every_number_of_the_dossier_equals_its_lists(page, client, root, make_point, district):
    eventful_spring(root, make_point, create_station(by=root, district=district, name="Иная"))
    assert "<progress" in client.get(page + IN_SPRING).text
    run_jobs()
    document = tinyhtml5.parse(client.get(page + IN_SPRING).text, namespace_html_elements=False)
    numbers = {}
    for line in document.find(".//dl[@class='dossier-numbers']"):
        label, value = map(text_of, line)
        numbers[label] = value
        if (link := line.find(".//a")) is not None:
            rows = exported(client, link.get("href"))
            if label == "Простой точек, ч":
                hours = sum(Decimal(row["Часов за период"].replace(",", ".")) for row in rows)
                assert Decimal(value.replace(",", ".")) == hours
            else:
                assert int(value) == len(rows), label
    assert list(numbers.values()) == [
        "3",
        "2",
        "1",
        "1",
        "1",
        "4",
        "1",
        "1",
        "1",
        "1",
        "2",
        "2",
        "1",
        "6,5",
        "1",
        "0",
    ]


def test_the_station_leads_to_a_form_that_orders_nothing_until_it_is_sent(page, client, station):
    assert f'href="{page}"' in client.get(reverse("station", args=[station.pk])).text
    assert f'value="{station.district.today()}"' in client.get(page).text
    refused = client.get(page + "?since=2025-05-02&until=2025-05-01")
    assert (refused.status_code, list(refused.context["form"].errors)) == (400, ["until"])
    assert not Job.objects.filter(function="passports:print_dossier").exists()


@pytest.mark.parametrize(("kind", "disposition"), [("pdf", "inline"), ("zip", "attachment")])
def test_a_file_that_is_not_ready_leads_to_the_progress(page, client, station, kind, disposition):
    address = reverse(f"station-dossier-{kind}", args=[station.pk]) + IN_SPRING
    assert client.get(address)["Location"] == page + IN_SPRING
    run_jobs()
    response = client.get(address)
    assert b"%PDF-" in response.getvalue()
    assert response["Content-Disposition"].startswith(f"{disposition}; filename*=utf-8''%D0%B4")


def test_a_failure_offers_to_print_again(page, client):
    client.get(page + IN_SPRING)
    Job.objects.update(state=JobState.FAILED)
    failed = client.get(page + IN_SPRING).text
    assert "Напечатать заново" in failed and "refresh.js" not in failed
    assert "<progress" in client.get(page + IN_SPRING).text
