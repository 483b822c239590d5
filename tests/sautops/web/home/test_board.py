"""The line diagram, a station's schematic, and what needs a person today."""

from datetime import UTC, date, datetime
from itertools import pairwise
from uuid import uuid4

import pytest

from maintenance.accounts.models import District, Railway
from maintenance.checks.defect_handling import open_defect
from maintenance.checks.models import Defect
from maintenance.planning.plans import make_plan
from maintenance.registry.stations import create_station
from sautops.web.home.diagram.places import Spot, Stop, along_lines, spread
from sautops.web.home.needs.lists import SHOWN_ROWS
from tests.support.examples import record
from tests.support.ledger import retire, switching, void
from tests.support.pages import needs_on

FRESH = dict.fromkeys("1245", "2026-03-15")


@pytest.fixture(autouse=True)
def _march_16(time_machine):
    time_machine.move_to(datetime(2026, 3, 16, 7, tzinfo=UTC), tick=False)


@pytest.fixture
def checked(make_point):
    def make(name, last=None, **changes):
        return make_point(name=name, commissioned_on=None, last_checked=FRESH | (last or {}), **changes)

    return make


def spot(name, km=None, direction="even", kind="exit", track=""):
    return Spot(0, name, direction, track, km, kind, "ok")


def stop(name, order, *spots, line="А"):
    return Stop(0, name, ("ШЧ", line), order, list(spots))


def drawn(*stops):
    return [[(one.name, *(each.name for each in one.spots)) for one in line] for line in along_lines(stops)]


def test_stations_stand_by_line_and_order_and_then_by_kilometre():
    stops = [stop("без участка", 1, line=""), stop("дальняя", None, spot("Ч", 90)), stop("Б", 1, line="Б")]
    stops += [stop("ближняя", None, spot("Ч", 70)), stop("вторая", 20), stop("первая", 10)]
    assert [[name for name, *_spots in line] for line in drawn(*stops)] == [
        ["первая", "вторая", "ближняя", "дальняя"],
        ["Б"],
        ["без участка"],
    ]


@pytest.mark.parametrize(("next_km", "order"), [(120, ("99", "101")), (80, ("101", "99"))])
def test_points_follow_the_way_that_the_lines_kilometres_run(next_km, order):
    [[first, _next]] = drawn(stop("А", 1, spot("101", 101), spot("99", 99)), stop("Б", 2, spot("Ч", next_km)))
    assert first[1:] == order


def test_points_with_no_kilometre_stand_as_trains_meet_them():
    spots = [spot(f"{way} {kind}", None, way, kind) for way in ("odd", "even") for kind in ("exit", "entry")]
    assert drawn(stop("А", 1, *spots)) == [[("А", "even entry", "odd exit", "even exit", "odd entry")]]


def test_labels_of_one_track_never_overlap_and_the_order_is_kept():
    spots = [spot(str(number), track=str(number % 3)) for number in range(20)]
    places, width = spread(spots, lambda one: one.track, lambda one: 50, step=10)
    middles = [float(place.rstrip("%")) * width / 100 for place in places]
    assert all(right > left for left, right in pairwise(middles))
    assert min(right - left for left, right in pairwise(middles[::3])) > 49
    assert 25 < middles[0] < middles[-1] < width - 25


@pytest.fixture
def troubled(checked, mechanic, supervisor, root):
    """A point in each state."""
    checked("Норма")
    checked("Скоро", {"5": "2025-12-20"})
    checked("Поздно", {"5": "2025-12-06"})
    retire(root, checked("Снята"), "2026-03-15")
    switching(supervisor, checked("Снег"), "2026-03-15 20:00", off=True)
    failed = checked("Сбой", {"5": "2026-03-01"})
    record(mechanic, failed, 5, "2026-03-10", {"supply_v": "190"})
    return record(mechanic, failed, 5, "2026-03-14", {"supply_v": "195"})


def test_the_diagram_marks_each_point_and_says_the_same_in_words(client, supervisor, troubled):
    client.force_login(supervisor)
    page = client.get("/board/")
    [cell] = page.context["lines"][0].cells
    assert cell.summary == "Не в норме: Сбой; Выключена: Снег; Просрочено: Поздно; Скоро срок: 1; В срок: 1"
    for state in ("failed", "switched_off", "overdue", "due_soon", "ok"):
        assert cell.drawing.count(f'"#mark-{state}"') == 1
        assert f'id="mark-{state}"' in page.text
    assert page.context["verdict"][0] == "failed"


@pytest.mark.slow
def test_needs_come_worst_first_with_value_age_and_an_action_that_opens(client, supervisor, reader, troubled):
    client.force_login(supervisor)
    needs = needs_on(client)
    assert [(str(need.title), need.age, str(need.action.label)) for need in needs] == [
        ("Озёрная, Сбой", "6 дн.", "Назначить"),
        ("Озёрная, Снег", "1 дн.", "Включить"),
        ("Озёрная, Поздно", "10 дн.", "В план"),
        ("Визирование", "6 дн.", "Завизировать"),
    ]
    assert "195\xa0В при норме не менее 198\xa0В" in needs[0].facts[1]
    assert {client.get(need.action.url).status_code for need in needs} == {200}
    client.force_login(reader)
    assert {(need.action.label, client.get(need.action.url).status_code) for need in needs_on(client)} == {
        ("Посмотреть", 200)
    }


def test_a_schematic_tells_what_is_wrong_by_how_much_and_since_when(client, mechanic, station, troubled):
    void(mechanic, troubled)
    client.force_login(mechanic)
    marks = client.get(f"/stations/{station.pk}/").context["schematic"]["marks"]
    said = {mark.spot.name: mark.summary for mark in marks}
    assert said.keys() == {"Норма", "Скоро", "Поздно", "Снег", "Сбой"}
    assert said["Сбой"].startswith("Сбой. Не в норме, с 10.03.2026: Карта 5; ")
    assert "190\xa0В" in said["Сбой"]
    assert said["Поздно"].startswith("Поздно. Просрочено, с 06.03.2026")


def test_a_neglected_district_still_has_a_short_list(client, checked, engineer, district, supervisor):
    for number in range(SHOWN_ROWS + 1):
        station = create_station(by=engineer, district=district, name=f"Ст. {number}")
        for name in ("Н", "Ч"):
            checked(name, {"2": "2026-01-10", "5": f"2025-11-1{number}"}, station=station)
    client.force_login(supervisor)
    *stations, rest, rides = client.get("/board/").context["needs"]
    assert [(need.title, need.facts) for need in stations] == [
        (f"Ст. {number}", ["Карта 5: Н, Ч"]) for number in range(SHOWN_ROWS)
    ]
    assert (rest.url, rides.facts) == ("/due/?status=overdue", ["Точек: 12"])


def test_overdue_work_that_is_planned_leads_to_its_visit(client, checked, supervisor, district):
    point = checked("Н", {"5": "2025-12-06"})
    make_plan(by=supervisor, district=district, year=2026)
    client.force_login(supervisor)
    [need] = needs_on(client)
    assert need.facts[-1] == "по плану 16.03.2026"
    assert need.action.url == f"/plans/visits/{point.station_id}/2026-03-16/"


def test_a_line_is_all_right_only_when_every_card_has_a_date(client, checked, make_point, supervisor):
    client.force_login(supervisor)
    checked("Н")
    assert (client.get("/board/").context["verdict"][0], needs_on(client)) == ("ok", [])
    make_point(name="Ч", commissioned_on=None, last_checked={})
    assert client.get("/board/").context["verdict"][0] == "unknown"


def test_a_defect_by_hand_waits_until_it_is_someones(client, checked, mechanic, supervisor):
    defect, _new = open_defect(
        by=mechanic, id=uuid4(), point=checked("Н"), opened_on=date(2026, 3, 13), description="Замок"
    )
    client.force_login(supervisor)
    assert [(need.facts[0], need.age) for need in needs_on(client)] == [("Замок", "3 дн.")]
    for deadline, listed in ((date(2026, 3, 16), 0), (date(2026, 3, 15), 1)):
        Defect.objects.filter(pk=defect.pk).update(responsible=mechanic, deadline=deadline)
        assert len(needs_on(client)) == listed


def test_names_stay_text_in_the_drawings(client, checked, engineer, district, supervisor):
    station = create_station(by=engineer, district=district, name='"><b>Ст', line="<b>Ход")
    checked('"><b>Н', {"5": "2025-11-01"}, station=station, track="<b>")
    client.force_login(supervisor)
    for address in ("/board/", f"/stations/{station.pk}/", "/search/?search=<b>"):
        text = client.get(address).text
        assert "&lt;b&gt;" in text
        assert "<b>" not in text


def test_an_empty_board_leads_to_the_first_thing_that_is_missing(client, django_user_model):
    client.force_login(django_user_model.objects.create(login="first", name="First", role="admin"))
    assert client.get("/board/").context["first_step"].url == "/administration/districts/new/"
    District.objects.create(railway=Railway.objects.create(name="R"), code="D", name="D")
    assert client.get("/board/").context["first_step"].url == "/stations/"
