"""A list's own file, and the other files that its page offers."""

import csv
import io
import re
from collections import defaultdict

import pytest

from maintenance.accounts.models import Crew
from maintenance.checks.models import Record
from maintenance.exchange.columns import HISTORY
from maintenance.exchange.reading.headings import columns_of
from maintenance.norms.cards import sheet_for
from maintenance.registry.models import Station
from maintenance.registry.stations import create_station
from sautops.listing.record_table import heading_in_words
from tests.support.examples import EXAMPLES, example_spec, record
from tests.support.import_runs import counts, imported
from tests.support.ledger import switching


def rows_in(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig")), delimiter=";"))


def link_of(page, label):
    return next(action.url for action in page.context["actions"] if str(action.label) == label)


def test_the_switched_off_list_exports_itself_and_the_register_has_its_own_button(
    client, make_point, supervisor
):
    make_point(name="Ч2")
    switching(supervisor, point := make_point(), "2025-05-01T10:00", off=True)
    client.force_login(supervisor)
    for address in ("/points/", f"/stations/{point.station_id}/"):
        page = client.get(address, {"service": "switched_off"})
        assert "Ремонт" in page.text
        [row] = rows_in(client.get(address + page.context["listing"]["csv_url"]))
        told = [row[head] for head in ("Состояние", "Выключена с", "Причина выключения")]
        assert told == ["Выключена", "01.05.2025 10:00", "Ремонт"]
        [row] = rows_in(client.get(address + link_of(page, "Реестр, CSV")))
        assert (row["Точка"], row["Длина шлейфа, м"]) == ("Вх.Н", "10,00")
    assert client.get("/points/?export=register-csv&system=none").status_code == 400


def test_a_reading_has_one_heading_in_words_for_all_points_and_the_importer_knows_it_as_its_key():
    headings = defaultdict(set)
    for spec in map(example_spec, EXAMPLES):
        for sheet in (sheet_for(spec, card) for card in spec.cards):
            for key in sheet.fields:
                headings[key].add(heading_in_words(sheet, key))
    assert not {key: found for key, found in headings.items() if len(found) > 1}
    words = [found.pop() for found in headings.values()]
    assert len(set(words)) == len(words) and not [one for one in words if re.search(r"[a-z][._][a-z]", one)]
    assert columns_of(HISTORY, words, {}) == columns_of(HISTORY, list(headings), {}) != {}


@pytest.mark.slow
@pytest.mark.parametrize("in_words", [True, False])
def test_readings_are_in_words_for_people_by_key_for_programs_and_both_import(
    client, api, make_point, mechanic, stranger, tmp_path, in_words
):
    record(mechanic, make_point("uncoded"), 4, "2025-03-03")
    client.force_login(mechanic)
    address = "/records/" + link_of(client.get("/records/?card=4"), "С показаниями, CSV")
    content = (
        client.get(address) if in_words else api(mechanic).get("/api/v1/export/records.csv")
    ).getvalue()
    assert ("Длина a-b, м" in content.decode(), "length.a-b, м" in content.decode()) == (
        in_words,
        not in_words,
    )
    asked = api(mechanic).get("/api/v1/export/records.csv", {"headings": "words" if in_words else "keys"})
    assert asked.getvalue() == content

    make_point("uncoded", station=create_station(by=stranger, district=stranger.district, name="Озёрная"))
    (path := tmp_path / "records.csv").write_bytes(content)
    assert counts(imported(stranger, stranger.district, "history", path)) == (1, 0, 0)
    assert Record.objects.visible_to(stranger).get().readings["length.a-b"] == "5.72"


@pytest.mark.parametrize("address", ["/points/?export=register-csv", "/records/?export=readings-csv"])
def test_another_file_of_a_list_keeps_to_the_persons_own_crews(client, point, mechanic, supervisor, address):
    record(mechanic, point, 5, "2025-03-03")
    own, other = (Crew.objects.create(district=point.district, name=name) for name in ("Своя", "Иная"))
    Station.objects.update(crew=other)
    supervisor.supervised_crews.add(own)
    client.force_login(supervisor)
    assert [len(rows_in(client.get(address + more))) for more in ("", "&crews=all")] == [0, 1]
