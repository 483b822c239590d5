from playwright.sync_api import expect

from maintenance.checks.models import Defect, Record
from maintenance.registry.stations import create_station
from tests.support.documents import pdf_pages


def test_ride_over_ten_points_is_entered_judged_and_printed(
    phone, sign_in, supervisor, engineer, district, make_point
):
    for order, name in enumerate(("Луговая", "Ельник")):
        station = create_station(by=engineer, district=district, name=name, order=order)
        for number in range(5):
            make_point(station=station, name=f"Ч{number + 1}", direction="even", km=order * 10 + number)
    sign_in(phone, supervisor)
    phone.goto("/trips/")
    phone.get_by_role("link", name="Внести поездку").click()
    for label in ("чётное", "Луговая", "Ельник"):
        phone.get_by_label(label, exact=True).check()
    phone.get_by_role("button", name="Показать точки").click()
    names = [f"{station}, Ч{number}" for station in ("Луговая", "Ельник") for number in range(1, 6)]
    expect(phone.locator(".trip-point legend")).to_have_text(names)

    phone.get_by_label("Локомотив или вагон").fill("ВЛ10-0412")
    faulty = phone.get_by_role("group", name="Луговая, Ч3")
    faulty.get_by_label("Сбой").check()
    faulty.get_by_label("Примечание").fill("Свисток ЭПК")
    phone.get_by_role("group", name="Ельник, Ч5").get_by_label("Не проследована").check()
    phone.get_by_role("button", name="Сохранить").click()
    expect(phone.get_by_text("Отметьте эту точку.")).to_have_count(8)
    expect(faulty.get_by_label("Примечание")).to_have_value("Свисток ЭПК")
    assert not Record.objects.exists()
    phone.get_by_role("button", name="Остальные приняты").click()
    phone.get_by_role("button", name="Сохранить").click()

    phone.get_by_role("link", name="Оценить осциллограммы").click()
    assert [defect.point.full_name for defect in Defect.objects.all()] == ["Луговая, Ч3"]
    distorted = phone.locator("section", has_text="Ельник, Ч1")
    distorted.locator("summary").click()
    distorted.get_by_label("Выбросы и просадки").fill("14,5")
    phone.get_by_role("button", name="Остальное в норме").click()
    phone.get_by_role("button", name="Сохранить").click()
    expect(phone.locator("tbody .badge", has_text="В норме").filter(has_not_text="Не")).to_have_count(7)

    [act] = pdf_pages(
        phone.request.get(phone.get_by_role("link", name="Акт, PDF").get_attribute("href")).body()
    )
    expected = [
        "ШУ-60",
        "Луговая – Ельник",
        "ВЛ10-0412",
        "Свисток ЭПК",
        "14,5",
        "10 Ельник Ч5 не проследована",
    ]
    assert [text for text in expected if text not in act] == []
