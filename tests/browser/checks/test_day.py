"""An electromechanic's day on the phone: the planned visit as a checklist."""

import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from maintenance.checks.models import Defect, Entry, Record
from maintenance.lifecycle.workshop import add_unit
from maintenance.planning.models import PlanItem
from maintenance.planning.plans import make_plan
from maintenance.planning.progress import progress_of
from maintenance.registry.models import Unit
from maintenance.registry.stations import create_station
from tests.browser.sheet_steps import fill_sheet, keep_sheet, readings_of, wait_until_sent
from tests.support.examples import record
from tests.support.field import take_along
from tests.support.ledger import replace

CARDS = (1, 4, 5)
# By name they would come in another order.
KILOMETRES = {"Вх.Ч": "10,2", "Вых.Н1": "11,4", "Вх.Н": "12,9"}


def plan(point, cards, day):
    for card in cards:
        since = point.district.today()
        PlanItem.objects.create(
            district=point.district, point=point, card=card, planned_on=day, due_on=day, counts_from=since
        )


@pytest.fixture
def points(make_point):
    """In walking order."""
    return [make_point("coded", name=name, km=km) for name, km in KILOMETRES.items()]


@pytest.fixture
def set_out(device, server, mechanic):
    """`set_out(3)`: the phone has been online once, holds so many points, and has lost the network."""

    def start(count):
        page = device.open()
        device.sign_in(mechanic)
        take_along(page, count)
        server.stop()
        page.reload()
        return page

    return start


def go_on(page, point, cards):
    page.get_by_role("link", name=f"Далее: {point.name}, {cards}", exact=True).click()


def assert_summary(page, **counts):
    for name, count in counts.items():
        expect(page.locator(f"[data-summary={name}]")).to_have_text(str(count))


@pytest.mark.database
def test_a_planned_visit_is_walked_by_next_alone_with_the_server_stopped(
    set_out, server, points, mechanic, district
):
    first, second, third = points
    replace(mechanic, second, "2024-01-10", "100")
    model = Unit.objects.get().model
    add_unit(by=mechanic, district=district, kind="generator", model=model, serial="501")
    for point in points:
        plan(point, CARDS, district.today())
    page = set_out(3)
    assert page.viewport_size["width"] == 360
    assert_summary(page, done=0, left=9)

    go_on(page, first, "карты 1, 4, 5")
    assert keep_sheet(page, readings_of(first, CARDS)) == "pass"
    go_on(page, second, "карты 1, 4, 5")
    assert keep_sheet(page, readings_of(second, CARDS) | {"g1.working.current_v": "0,2"}) == "fail"

    page.get_by_role("link", name="Заменить генератор").click()
    page.locator(".spare", has_text="501").click()
    page.get_by_label("Причина снятия").select_option("fault")
    page.locator("#save").click()
    go_on(page, second, "карта 5")
    assert keep_sheet(page, readings_of(second, [5])) == "pass"
    go_on(page, third, "карты 1, 4, 5")
    assert keep_sheet(page, readings_of(third, CARDS)) == "pass"

    expect(page.get_by_role("heading", name="Итог дня")).to_be_visible()
    expect(page.get_by_role("link", name="Далее")).to_have_count(0)
    assert_summary(page, done=9, failed=0, left=0, unsent=5)
    assert not Record.objects.exists()

    server.drops_answers_to = {"/api/v1/records/batch/"}
    server.start()
    page.goto("/field/outbox/")
    expect(page.get_by_text("Сервер недоступен")).to_be_visible()
    server.drops_answers_to = set()
    wait_until_sent(page)

    whole = [(card, "pass") for card in CARDS]
    mended = [(1, "pass"), (4, "pass"), (5, "fail"), (5, "pass")]
    saved = [list(point.entries.filter(type="record").order_by("number")) for point in points]
    assert [[(one.card, one.outcome) for one in own] for own in saved] == [whole, mended, whole]
    assert Entry.objects.faulty_generators().get().body["serial"] == "501"
    assert [work.state for work in progress_of(PlanItem.objects.filter(planned_on=district.today()))] == [
        "done"
    ] * 9
    assert Unit.objects.get(serial="100").condition == "repair"
    defect = Defect.objects.get()
    assert (defect.point, defect.state, defect.cause) == (second, "closed", "generator")
    page.goto("/work/")
    assert_summary(page, done=9, failed=0, left=0, unsent=0)


def test_the_checklist_adds_what_else_is_due_and_does_each_card_once(
    set_out, points, make_point, mechanic, district
):
    today, tuned = district.today(), make_point("programmable", name="Ч3", km="9")
    for point, cards in [(tuned, (4, 6, 5)), *((point, CARDS) for point in points)]:
        for card in cards:
            record(mechanic, point, card, str(today - timedelta(9)))
    plan(points[2], [5], today)
    replace(mechanic, tuned, str(today - timedelta(1)), "7")
    defect = Defect.objects.create(
        district=district, point=points[1], description="Скол крышки", opened_on=today, responsible=mechanic
    )
    page = set_out(4)
    expect(page.locator(".point-work h3")).to_have_text([tuned.name, points[2].name])
    expect(page.locator(".task-line strong")).to_have_text(["Карта 6", "Карта 5", "Карта 5"])
    page.get_by_role("link", name=defect.description).click()
    expect(page.locator(f'a[href="/defects/{defect.uuid}/"]')).to_be_visible()


def test_a_real_plan_is_ticked_by_todays_pass_and_not_by_the_one_before(
    set_out, points, mechanic, supervisor, district
):
    today = district.today()
    for card in CARDS:
        record(mechanic, points[0], card, str(today - timedelta(30)))
    make_plan(by=supervisor, district=district, year=today.year + 1)
    items = PlanItem.objects.filter(point=points[0], counts_from=today - timedelta(30), card__in=CARDS)
    assert items.update(planned_on=today) == 2
    page = set_out(3)
    states = page.locator(f'[data-point="{points[0].pk}"] .task-line')
    expect(states.and_(page.locator("[data-state=left]"))).to_have_count(2)
    page.goto(f"/points/{points[0].pk}/cards/4/")
    keep_sheet(page, readings_of(points[0], [4]))
    go_on(page, points[0], "карта 5")


def test_todays_visit_comes_before_a_missed_one_whose_station_next_names(
    set_out, points, make_point, engineer, district
):
    far = make_point(station=create_station(by=engineer, district=district, name="Дальняя"), name="Вх.Ч")
    plan(far, CARDS, district.today() - timedelta(1))
    plan(points[0], CARDS, district.today())
    page = set_out(4)
    page.goto(f"/points/{far.pk}/cards/4/")
    keep_sheet(page, readings_of(far, [4]))
    page.goto("/work/")
    expect(page.locator(".visit h2")).to_have_text(["Озёрная", "Дальняя"])
    expect(page.locator("a.onward")).to_contain_text("Далее: Озёрная, Вх.Ч")


def test_a_second_tap_on_save_does_not_leave_the_verdict(set_out, points):
    page = set_out(3)
    page.goto(f"/points/{points[0].pk}/cards/5/")
    fill_sheet(page, readings_of(points[0], [5]) | {"g1.code": "999"})
    # Timers stand still, so that a slow machine's second tap is as quick as a finger's.
    page.clock.install()
    page.clock.pause_at(datetime.now().astimezone() + timedelta(seconds=30))
    page.locator("#save").click()
    # The attempt to send redraws the screen, so the finger aims at a place and not at an element.
    expect(page.locator("[data-delivery=waiting]")).to_be_visible()
    place = page.evaluate(
        """() => {
            const link = document.querySelector("a[href$='/replace/']");
            link.scrollIntoView({ block: "center", behavior: "instant" });
            const { x, y, width, height } = link.getBoundingClientRect();
            return [x + width / 2, y + height / 2];
        }"""
    )
    page.touchscreen.tap(*place)
    assert "/field/entries/" in page.evaluate("location.pathname")
    page.clock.resume()
    page.get_by_role("link", name="Заменить генератор").tap()
    page.wait_for_url("**/replace/")


def test_a_visit_ahead_is_never_called_overdue(set_out, points, district):
    for point in points:
        plan(point, CARDS, district.today() + timedelta(3))
    page = set_out(3)
    expect(page.get_by_role("heading", name="Ближайший выезд")).to_be_visible()
    expect(page.locator(".task-line")).to_have_count(9)
    expect(page.get_by_text("Просрочено")).to_have_count(0)


def test_next_passes_over_a_failure_that_is_left_and_the_summary_counts_it(set_out, points, district):
    for point in points:
        plan(point, CARDS, district.today())
    page = set_out(3)
    for point, changes in zip(points, ({"supply_v": "150"}, {}, {}), strict=True):
        go_on(page, point, "карты 1, 4, 5")
        keep_sheet(page, readings_of(point, CARDS) | changes)
    assert_summary(page, done=8, failed=1, left=0, unsent=3)


def test_a_failure_offers_to_measure_again_on_an_empty_sheet(set_out, points):
    page = set_out(3)
    page.goto(f"/points/{points[0].pk}/cards/5/")
    keep_sheet(page, readings_of(points[0], [5]) | {"supply_v": "150"})
    page.get_by_role("link", name="Измерить снова").click()
    expect(page.locator("[name=supply_v]")).to_have_value("")


def test_home_and_a_sheet_keep_the_sites_bar_under_the_thumb(set_out, server, points):
    page = set_out(3)
    bar = page.get_by_role("navigation", name="Основные разделы")
    places = []
    for url in ("/", "/field/", "/field/?take", f"/points/{points[0].pk}/cards/5/", "/defects/"):
        if url == "/defects/":
            server.start()
        page.goto(url)
        expect(bar).to_have_text(re.compile(r"Моя работа\s*Сканер\s*Исходящие\s*Меню"))
        # In one step: the person's frame may take the stored one's place at any moment.
        places.append(page.evaluate("document.querySelector('.tab-bar').getBoundingClientRect().toJSON()"))
    assert places == [places[0]] * 5
    assert places[0]["y"] + places[0]["height"] == pytest.approx(page.viewport_size["height"], abs=1)
