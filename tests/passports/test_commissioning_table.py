from uuid import uuid4

import pytest

from maintenance.base import attachments
from maintenance.checks.attaching import attach
from maintenance.checks.recording import CheckEntry, record_check
from maintenance.lifecycle.commissioning import accept_point
from passports.commissioning import commissioning_pdf
from tests.support.documents import pdf_pages
from tests.support.files import image_bytes, upload
from tests.support.lifecycle import DAY, PROJECT, check

pytestmark = pytest.mark.slow

LAID_OUT = {"layout_ok": True}


@pytest.mark.parametrize(
    ("readings", "row"),
    [
        ({"layout_ok": False}, "Не соотв. — / 10,00 — — — — — Не в норме. Расположение"),
        (LAID_OUT | {"length.loop": "10.151"}, "Соотв. 10,151 / 10,00 — — — — — Не в норме. Длин"),
        (
            LAID_OUT | {"length.loop": "10", "supply_v": "190"},
            "Соотв. 10,00 / 10,00 — — — — — Не в норме. Пит",
        ),
    ],
)
def test_a_check_that_stopped_prints_dashes_and_its_cause(make_point, engineer, readings, row):
    point = make_point("coded", **PROJECT)
    record_check(
        by=engineer, entry=CheckEntry(id=uuid4(), point=point, card=7, performed_on=DAY, readings=readings)
    )
    [page] = pdf_pages(commissioning_pdf(point.station))
    assert f"1 Вх.Н {row}" in page


def test_the_heads_carry_the_forms_clause_numbers(station):
    [page] = pdf_pages(commissioning_pdf(station))
    assert [word for word in page.split() if word.startswith("(п.")] == [f"(п.2.{no})" for no in "4456789"]


def test_each_point_stands_over_its_own_commission(make_point, engineer, mechanic):
    commissions = {"Пр.1": ["ШЧУ Первый П. П."], "Пр.2": ["ШЧУ Второй В. В."], "Пр.3": None}
    for name, commission in (commissions | {"Пр.4": commissions["Пр.1"]}).items():
        point = make_point("coded", name=name, **PROJECT)
        for card in (7, 5):
            check(mechanic, point, card)
        if commission:
            accept_point(by=engineer, point=point, accepted_on=DAY, commission=commission)
    words = ("Пр.1", "Пр.2", "Пр.3", "Пр.4", "Первый", "Второй", "ШН Примеров")
    assert [
        [word for word in words if word in page] for page in pdf_pages(commissioning_pdf(point.station))
    ] == [
        ["Пр.1", "Пр.4", "Первый"],
        ["Пр.2", "Второй"],
        ["Пр.3", "ШН Примеров"],
    ]


def test_a_stored_picture_that_cannot_be_opened_is_named_as_a_separate_document(
    make_point, mechanic, monkeypatch
):
    point = make_point("coded", **PROJECT)
    files = [(uuid4(), "малая.jpg", upload()), (uuid4(), "большая.jpg", upload(image_bytes(size=(640, 480))))]
    attach(by=mechanic, subject=check(mechanic, point, 7), files=files)
    monkeypatch.setattr(attachments, "MOST_PIXELS", 100_000)
    table, _picture = pdf_pages(commissioning_pdf(point.station))
    assert "на 1 л." in table and "отдельно: большая.jpg." in table
