"""A supervisor's pages and reminders keep to their own crews."""

from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.accounts.models import AuditLine, Crew, User
from maintenance.accounts.own_crews import choose_crews, own_crews
from maintenance.norms.problems import Invalid
from maintenance.planning.absences import enter_absence
from maintenance.planning.digests import queue_digests
from maintenance.planning.models import Message
from maintenance.registry.stations import create_station
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.forms import form_on

STATIONS = ("Своя", "Чужая", "Ничья")


@pytest.fixture
def line(district, engineer, supervisor, mechanic, make_point, client):
    """Each station has a point that failed. The supervisor has the first one's crew; the last has none."""
    crews = [Crew.objects.create(district=district, name=name) for name in ("Первая", "Вторая")]
    points = [
        make_point(station=create_station(by=engineer, district=district, name=name, crew=crew))
        for name, crew in zip(STATIONS, [*crews, None], strict=True)
    ]
    for point in points:
        record(mechanic, point, 5, district.today().isoformat(), {"supply_v": "150"})
    choose_crews(by=supervisor, person=supervisor, crews=crews[:1])
    client.force_login(supervisor)
    return SimpleNamespace(crews=crews, points=points)


def named_in(text):
    return [name for name in STATIONS if name in text]


def rows_on(page):
    return named_in(page.text.partition("<tbody>")[2])


@pytest.mark.slow
def test_lists_and_their_exports_open_on_own_crews_and_rest_does_not(client, api, supervisor, line):
    for address in ("/due/", "/records/", "/review/", "/defects/", "/points/", "/stations/", "/passports/"):
        page = client.get(address)
        assert rows_on(page) == ["Своя", "Ничья"], address
        exported = client.get(address + page.context["listing"]["csv_url"])
        assert named_in(exported.getvalue().decode()) == ["Своя", "Ничья"], address
        assert rows_on(client.get(page.context["crew_scope"].whole_url)) == list(STATIONS), address
    assert len(api(supervisor).get("/api/v1/records/").json()["results"]) == 3


def test_another_crews_place_opens_when_it_is_asked_for(client, line):
    theirs = line.points[1]
    for query in (
        f"station={theirs.station_id}",
        f"crew={line.crews[1].pk}",
        f"point={theirs.pk}",
        "search=чуж",
    ):
        assert rows_on(client.get(f"/records/?{query}")) == ["Чужая"], query
    assert client.get(f"/stations/{theirs.station_id}/").context["listing"]["count"] == 1
    assert 'name="crews" value="all"' in client.get("/records/?crews=all").text


@pytest.mark.slow
@pytest.mark.parametrize(("query", "stations"), [("", ["Своя", "Ничья"]), ("?crews=all", list(STATIONS))])
def test_the_board_counts_what_its_lists_hold(client, line, query, stations):
    page = client.get(f"/board/{query}")
    assert named_in(page.text) == stations
    for figure in [*page.context["tiles"], *(one for row in page.context["by_card"] for one in row.figures)]:
        if figure.count:
            assert client.get(figure.url).context["listing"]["count"] == figure.count, figure.url
    review = page.context["needs"][-1]
    assert str(client.get(review.url).context["listing"]["count"]) in review.facts[0]


def told(person):
    queue_digests()
    run_jobs()
    return [
        named_in(str([message.sections for message in Message.objects.filter(recipient=person, kind=kind)]))
        for kind in ("alert", "digest")
    ]


def test_reminders_keep_to_own_crews(line, supervisor, make_user, district):
    colleague = make_user("supervisor", district)
    choose_crews(by=colleague, person=colleague, crews=line.crews[1:])
    assert told(supervisor) == [["Своя", "Ничья"]] * 2
    assert told(colleague) == [["Чужая", "Ничья"]] * 2


@pytest.mark.slow
@pytest.mark.parametrize("has_stand_in", [True, False])
def test_an_absent_supervisors_crews_go_to_the_stand_in_or_to_all(
    line, supervisor, make_user, district, has_stand_in
):
    absent, third = (make_user("supervisor", district) for _ in range(2))
    absent.supervised_crews.set(line.crews[1:])
    third.supervised_crews.set(line.crews[:1])
    days = dict.fromkeys(("since", "until"), district.today())
    enter_absence(by=absent, id=uuid4(), person=absent, stand_in=supervisor if has_stand_in else None, **days)
    assert told(supervisor) == [list(STATIONS)] * 2
    assert told(third) == [["Своя", "Ничья"] if has_stand_in else list(STATIONS)] * 2


def test_a_crew_that_nobody_answers_for_is_told_to_all(client, line, supervisor, make_user, district):
    make_user("supervisor", district, is_active=False).supervised_crews.set(line.crews[1:])
    assert told(supervisor) == [list(STATIONS)] * 2
    assert [crew.name for crew in client.get("/profile/").context["unattended"]] == ["Вторая"]


def test_a_supervisor_ticks_their_crews_and_so_does_an_administrator(client, line, supervisor, root):
    client.post("/profile/", form_on(client.get("/profile/")).having(supervised_crews=[line.crews[1].pk]))
    assert own_crews(supervisor) == line.crews[1:]
    assert AuditLine.objects.latest("pk").changes == {"supervised_crews": ["Первая", "Вторая"]}
    client.force_login(root)
    address = f"/administration/people/{supervisor.pk}/"
    refused = client.post(address, form_on(client.get(address)).having(role="mechanic"))
    supervisor.refresh_from_db()
    assert (list(refused.context["form"].errors), supervisor.role) == (["supervised_crews"], "supervisor")
    client.post(address, form_on(client.get(address)).having(supervised_crews=[]))
    assert own_crews(supervisor) == []


def test_crews_give_no_right_and_do_not_follow_a_person_elsewhere(
    district, other_district, supervisor, engineer
):
    own, foreign = (Crew.objects.create(district=each, name="1") for each in (district, other_district))
    with pytest.raises(Invalid):
        choose_crews(by=supervisor, person=supervisor, crews=[own, foreign])
    with pytest.raises(PermissionDenied):
        choose_crews(by=engineer, person=supervisor, crews=[own])
    choose_crews(by=supervisor, person=supervisor, crews=[own])
    User.objects.filter(pk=supervisor.pk).update(district=other_district)
    assert own_crews(User.objects.get(pk=supervisor.pk)) == []
