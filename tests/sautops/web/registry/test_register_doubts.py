import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags

from maintenance.exchange.models import ImportRun
from maintenance.norms.problems import Invalid
from maintenance.norms.spec_input import read_spec
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.examples import EXAMPLES, record
from tests.support.forms import form_on
from tests.support.ledger import revise
from tests.support.rest import API

ORDER = {"basis": "Приказ 7"}
LOOP = ORDER | {"lengths.loop": "9"}
KEY = re.compile(r"\b(?:[a-z]+_[a-z_]+|lengths|generators|routes|groups|loop|entry|local)\b")


@pytest.fixture(autouse=True)
def signed_in(client, engineer):
    client.force_login(engineer)


def send(client, address, typed):
    return client.post(address, form_on(client.get(address)).having(typed))


def said(page):
    return strip_tags(page.text[page.text.index("<main") :])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "typed"),
    [
        ("point-edit", {"commissioned_on": "2062-01-15"}),
        ("point-edit", {"commissioned_on": "2025-04-01"}),
        ("point-edit", {"last_checked.4": "2019-05-01"}),
        ("point-copy", {"name": "Ч2", "commissioned_on": "2062-01-15"}),
        ("point-revise", LOOP | {"effective_on": "2019-01-01"}),
        ("point-revise", LOOP | {"effective_on": "2024-02-20"}),
        ("point-revise", LOOP | {"effective_on": "2062-01-01"}),
        ("point-retire", {"retired_on": "2019-01-01", "reason": "Демонтаж"}),
        ("point-retire", {"retired_on": "2025-03-02", "reason": "Демонтаж"}),
    ],
)
def test_unlikely_date_is_saved_only_once_it_is_confirmed(client, point, mechanic, page, typed):
    record(mechanic, point, 5, "2025-03-03")
    address = reverse(page, args=[point.pk])
    answer = send(client, address, typed)
    assert answer.context["form"].only_asks
    assert client.post(address, form_on(answer)).status_code == 400
    assert (point.entries.count(), Point.objects.count()) == (3, 1)
    for _question in range(2):
        if answer.status_code == 400:
            answer = client.post(address, form_on(answer).confirming())
    assert answer.status_code == 302


def test_yes_to_one_date_is_no_yes_to_another(client, point):
    address = reverse("point-edit", args=[point.pk])
    asked = form_on(send(client, address, {"commissioned_on": "2062-01-15"}))
    assert client.post(address, asked.confirming(commissioned_on="2063-01-15")).status_code == 400


@pytest.mark.slow
@pytest.mark.parametrize("page", ["point-copy", "point-revise"])
@pytest.mark.parametrize(
    ("example", "typed", "cause"),
    [
        ("uncoded", {"lengths.b-c": "4"}, "не может быть больше"),
        ("coded", {"routes.1.message": "12"}, "посылку 12 передать не может"),
    ],
)
def test_page_refuses_impossible_data(client, make_point, page, example, typed, cause):
    refused = send(client, reverse(page, args=[make_point(example).pk]), ORDER | typed | {"name": "Ч2"})
    assert cause in refused.text
    assert "confirmed" not in form_on(refused).ticks


def test_rest_accepts_with_warnings_and_the_page_can_then_change_something_else(
    api, client, engineer, station
):
    stated = EXAMPLES["uncoded"]["point"]
    body = stated | {"station": station.pk, "commissioned_on": "2062-01-15"}
    answer = api(engineer).post(f"{API}points/", body | {"lengths": stated["lengths"] | {"b-c": "4"}})
    assert [(each["key"], each["code"]) for each in answer.json()["warnings"]] == [
        ("commissioned_on", "far_ahead"),
        ("lengths.b-c", "loops_out_of_order"),
    ]
    address = reverse("point-revise", args=[answer.json()["id"]]) + "?first"
    assert send(client, address, ORDER | {"jointless": "on"}).status_code == 302


def upload(client, text):
    file = SimpleUploadedFile("точки.csv", text.encode())
    return client.get(send(client, reverse("import-new"), {"file": file}).url)


def test_import_warns_before_and_after_and_accepts(client):
    heads = "Станция;Точка;Система;Назначение;Генератор;a-d;a-d';Дата ввода"
    preview = upload(client, f"{heads}\nЛесная;Н;САУТ-Ц;входная;ГПШ-31/27;20;15;15.01.2062")
    assert "не может быть больше" in preview.text
    form = form_on(preview)
    client.post(form.action, form.having({"import": ""}))
    assert Point.objects.get().commissioned_on == date(2062, 1, 15)
    assert [warning["row"] for warning in ImportRun.objects.get().report["warnings"]] == [2, 2]


@pytest.mark.slow
def test_no_refusal_shows_a_key(client, make_point, engineer):
    coded, uncoded = make_point(), make_point("uncoded", name="Ч2")
    revise(engineer, coded, "2025-06-01", control="mixed")
    earlier = ORDER | {"effective_on": "2025-01-01", "control": "none", "delay_relays": ""}
    no_lengths = {f"lengths.{name}": "" for name in EXAMPLES["uncoded"]["point"]["lengths"]}
    first_data = reverse("point-revise", args=[coded.pk]) + f"?from={date.min}"
    pages = [
        send(client, first_data, earlier),
        send(client, reverse("point-copy", args=[coded.pk]), {"name": "Ч3", "lengths.loop": ""}),
        send(client, reverse("point-copy", args=[uncoded.pk]), {"name": "Ч3", **no_lengths}),
        send(client, reverse("point-new"), {"name": "Ч3"}),
        upload(client, "Станция;Точка;Генератор;a-d\nЛесная;Н;ГПШ-31/27;20"),
    ]
    assert "01.06.2025" in pages[0].context["form"].errors["effective_on"][0]
    assert [page.status_code for page in pages] == [400] * 4 + [200]
    assert [KEY.findall(said(page)) for page in pages] == [[]] * 5


def test_program_is_still_told_the_keys():
    with pytest.raises(Invalid) as caught:
        read_spec({"kind": "x"})
    assert "pre_entry" in caught.value.worded()["kind"][0]
    assert "pre_entry" not in caught.value.in_words()


@pytest.fixture
def order(client, make_point, station):
    point = make_point("uncoded")
    address = f"{reverse('speed-order')}?stations={station.pk}"

    def typed(speed, loop=2, day="2025-06-02"):
        return send(client, address, ORDER | {"effective_on": day, f"speed-{point.pk}-{loop}": speed})

    return point, address, typed


def test_speed_order_shows_the_lengths_of_its_own_day_before_it_saves(client, order, engineer):
    point, address, typed = order
    revise(engineer, point, "2025-12-01", lengths={"b-c''": "4.73"})
    shown = typed("60 км/ч")
    assert "с 02.06.2025 длина станет 4,73 м вместо 5,46 м" in shown.text
    assert point.revisions.count() == 2
    assert client.post(address, form_on(shown).confirming()).status_code == 302
    assert spec_on(Point.objects.get(), date(2025, 6, 2)).lengths["b-c''"] == Decimal("4.73")


def test_speed_order_asks_above_200_and_refuses_loops_out_of_order(order):
    _point, _address, typed = order
    assert ["выше 200" in typed(speed).text for speed in ("200", "600")] == [False, True]
    assert not typed("120", loop=0).context["form"].only_asks
    assert "Это не число" in typed("60 м").text


def test_rest_takes_600_kmh_with_a_warning(api, engineer, order):
    body = {"effective_on": "2025-06-02", "points": [{"point": order[0].pk, "speeds": {"b-c''": "600 км/ч"}}]}
    answers = [
        api(engineer).post(f"{API}speed-orders/", body | ORDER),
        api(engineer).post(f"{API}tools/speed-loop/", {"speed_kmh": 600}),
    ]
    assert [[each["code"] for each in answer.json()["warnings"]] for answer in answers] == [
        ["unlikely_speed"]
    ] * 2


@pytest.mark.parametrize(
    ("tool", "query", "result"),
    [
        ("speed-loop", {"speed_kmh": "60 км/ч"}, "4,73"),
        ("speed-loop", {"speed_kmh": "600"}, "Проверьте скорость"),
        ("speed-loop", {"speed_kmh": "60 В"}, "Это не число"),
        ("pre-entry", {"block_length_m": "1500 м"}, "21,92"),
        ("pre-entry", {"elements": "2 ‰ 600 м\n−1‰ 600м"}, "0,50"),
        ("unified-loop", {"loop_type": "I", "route_lengths_m": "850 м"}, "850"),
        ("resonance", {"loop": "outer", "found_uf": "0,26 мкФ\n0,47"}, "0,335"),
        ("resonance", {"loop": "outer", "found_uf": "0,26 м"}, "Это не число"),
    ],
)
def test_calculator_takes_its_own_units(client, tool, query, result):
    page = client.get(reverse("tool", args=[tool]), query)
    assert result in page.text
    assert (page.status_code == 400) == (result == "Это не число")


def test_preview_of_past_checks_warns_of_a_day_before_commissioning(client, point):
    text = f"Станция;Точка;Дата проверки;Карта;Длина шлейфа\nОзёрная;{point.name};15.01.2019;4;10"
    file = SimpleUploadedFile("журнал.csv", text.encode())
    send(client, reverse("import-new"), {"kind": "history", "file": file})
    report = ImportRun.objects.get().report
    assert (report["faults"], report["created"], [each["row"] for each in report["warnings"]]) == ([], 1, [2])
