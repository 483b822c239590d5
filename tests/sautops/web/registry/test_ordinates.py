"""An ordinate is shown as it was typed, and orders points by its kilometres."""

from django.urls import reverse

from maintenance.exchange.importing import import_file
from tests.support.imports import PITFALLS, named


def test_imported_ordinates_are_shown_as_typed_and_programs_still_get_a_number(
    client, api, engineer, root, district
):
    for name in ("register.csv", "ordinates.csv"):
        import_file(by=engineer, district=district, kind="points", path=PITFALLS / name, name=name)
    client.force_login(engineer)
    listed = client.get("/points/?sort=km").text
    assert listed.index("125 км 4 ПК") < listed.index("127+350")
    for page in ("", "edit/"):
        assert "127+350" in client.get(f"/points/{named().pk}/{page}").text

    url = f"/api/v1/points/{named().pk}/"
    read = api(engineer).get(url).json()
    assert (read["km"], read["ordinate"]) == ("127.350", "127+350")
    assert api(engineer).patch(url, {"km": read["km"]}).json()["ordinate"] == "127+350"
    assert api(engineer).patch(url, {"km": "128 км 1 ПК"}).json()["km"] == "128.1"
    client.force_login(root)
    assert "128 км 1 ПК" in client.get(reverse("audit")).text


def test_drivers_report_takes_an_ordinate_and_finds_the_point_near_it(
    client, api, supervisor, district, make_point
):
    near = make_point(km="127+350")
    make_point(name="Ч9", km="140")
    told = {
        "day": "2025-06-01",
        "train": "1",
        "locomotive": "ЭП2К",
        "description": "Сбой",
        "severity": "glitch",
    }
    made = (
        api(supervisor)
        .post("/api/v1/reports/", told | {"district": district.code, "km": "127 км 4 ПК"})
        .json()
    )
    assert (made["km"], made["ordinate"]) == ("127.4", "127 км 4 ПК")
    client.force_login(supervisor)
    page = client.get(f"/reports/{made['id']}/")
    assert ("127 км 4 ПК" in page.text, page.context["likely"]) == (True, [near])
