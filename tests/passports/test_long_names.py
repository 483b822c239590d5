"""Every name at its longest stays on the paper, and clear of the other text."""

import re
from itertools import combinations
from uuid import uuid4

import pytest

from maintenance.accounts.models import District, Railway, User
from maintenance.lifecycle import workshop
from maintenance.lifecycle.commissioning import accept_point
from maintenance.norms import text_limits
from maintenance.planning.trips import Passing, Ride, create_trip
from maintenance.registry.stations import create_station
from tests.support.documents import pdf_pages, poppler
from tests.support.lifecycle import DAY, NORMS, PROJECT, check

pytestmark = pytest.mark.slow

WORD = re.compile(r'<word xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">(.*?)</word>')
# In points: what no printer reaches, at the sides and at the top or bottom.
SIDE, EDGE = 27, 11


def long(initial, word):
    return (initial + word * text_limits.NAME)[: text_limits.NAME - 1] + "Ю"


@pytest.fixture
def addresses(root, district, make_point, word):
    Railway.objects.update(name=long("Д", word), heading=long("О", word))
    District.objects.update(name=long("Ч", word), code="Ш" * text_limits.DISTRICT_CODE)
    User.objects.update(name=long("И", word), position=long("П", word))
    root.refresh_from_db()
    district = District.objects.get()
    first, last = (create_station(by=root, district=district, name=long(letter, word)) for letter in "СЖ")
    coded = make_point("continuous", first, name=long("Т", word), **PROJECT)
    uncoded = make_point("uncoded", last, name=long("У", word))
    for card in (7, 5):
        check(root, coded, card)
    accept_point(by=root, point=coded, accepted_on=DAY, commission=[long("К", word) * 2])
    coded.refresh_from_db()
    names = {field: long("В", word) for field in ("vehicle", "train", "companion")}
    ride = Ride(
        day=DAY, points=[Passing(point=point, mark="received") for point in (coded, uncoded)], **names
    )
    trip = create_trip(by=root, id=uuid4(), card=3, direction="odd", ride=ride)
    unit = workshop.add_unit(by=root, district=district, kind="indicator", model="Ш" * 60, serial="8" * 40)
    workshop.set_norms(by=root, unit=unit, rows=NORMS)
    workshop.record_bench_check(by=root, id=uuid4(), unit=unit, day=DAY, readings={"p1": "19600", "p2": True})
    return [
        f"/trips/{trip.uuid}/act.pdf",
        f"/points/{coded.pk}/passport.pdf",
        f"/points/{uncoded.pk}/passport.pdf",
        f"/points/{coded.pk}/cards/5/blank.pdf",
        f"/stations/{first.pk}/labels.pdf",
        f"/stations/{first.pk}/routes.pdf",
        f"/figures/report.pdf?since={DAY}",
        f"/stations/{first.pk}/commissioning.pdf",
        f"/units/journal/{district.pk}/{DAY.year}.pdf",
    ]


def misplaced(pdf):
    for page in poppler("pdftotext", "-bbox", "-", "-", pdf=pdf).decode().split("<page ")[1:]:
        width, height = map(float, re.match(r'width="(\S+)" height="(\S+)"', page).groups())
        words = [(*map(float, box), text) for *box, text in WORD.findall(page)]
        for left, top, right, bottom, text in words:
            if left < SIDE or right > width - SIDE or top < EDGE or bottom > height - EDGE:
                yield text
        for one, other in combinations(words, 2):
            if all(min(one[i + 2], other[i + 2]) - max(one[i], other[i]) > 3 for i in (0, 1)):
                yield f"{one[4]} over {other[4]}"


@pytest.mark.parametrize("word", ["Ш", "Широкая "])
def test_names_of_a_hundred_letters_fit_every_document(client, root, addresses, word):
    client.force_login(root)
    printed = {address: client.get(address).content for address in addresses}
    assert {address: list(misplaced(pdf)) for address, pdf in printed.items()} == {
        address: [] for address in addresses
    }
    # The header names the point whole.
    passport = pdf_pages(printed[addresses[1]])
    assert all(long("Т", word).replace(" ", "") in page.replace(" ", "") for page in passport)
