from uuid import uuid4

import pytest

from maintenance.accounts.models import Crew, User
from maintenance.base.doubts import asking
from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid
from maintenance.planning.absences import enter_absence, withdraw_absence
from maintenance.planning.following import release_work
from maintenance.planning.models import Absence, Message, PlanItem
from maintenance.planning.plans import assign_work, move_work
from maintenance.planning.progress import own_items
from maintenance.planning.roster import Roster
from maintenance.planning.work_times import set_times
from maintenance.registry.models import Station
from sautops.api.checks.field_day import planned_work
from tests.support.examples import record
from tests.support.plans import PAPER, items, march


@pytest.fixture
def away(supervisor):
    def enter(person, since=16, until=27, **more):
        days = {"since": march(since), "until": march(until)}
        return enter_absence(by=supervisor, **{"id": uuid4()} | more, person=person, **days)[0]

    return enter


@pytest.fixture
def neighbour(make_user, district, mechanic, station):
    """Of another crew than the station's, whose only member is `mechanic`."""
    mechanic.crew, other = (Crew.objects.create(district=district, name=name) for name in "12")
    mechanic.save()
    Station.objects.update(crew=mechanic.crew)
    return make_user("mechanic", district, crew=other)


def first(point):
    return items(point, 5)[0]


def told(person):
    messages = Message.objects.filter(recipient=person, kind="plan").order_by("pk")
    return [(part["title"], part["lines"][0]["text"][:5]) for one in messages for part in one.sections]


GOT, LOST, MOVED = "Вам поручены работы", "Работы, которые с вас сняты", "Ваши работы перенесены"


def test_a_stand_in_takes_assigned_work_and_gives_it_back(planned, neighbour, away, supervisor, mechanic):
    assign_work(by=supervisor, items=items(planned, 5)[:2], assignee=mechanic)
    absence = away(mechanic, stand_in=neighbour)
    assert [item.assignee for item in items(planned, 5)[:2]] == [neighbour, mechanic]
    withdraw_absence(by=supervisor, absence=absence, reason="Описка")
    assert [(item.assignee, item.absence) for item in items(planned, 5)[:2]] == [(mechanic, None)] * 2
    assert told(neighbour) == [(GOT, "20.03"), (LOST, "20.03")]
    assert told(mechanic) == [(GOT, "20.03"), (LOST, "20.03"), (GOT, "20.03")]
    with pytest.raises(Conflict, match="Образцов"):
        withdraw_absence(by=supervisor, absence=absence, reason="Ещё раз")


def test_nobody_is_sent_out_on_their_days_away(planned, neighbour, away, supervisor, mechanic, go_to):
    move_work(by=supervisor, items=[first(planned)], day=march(18), reason="Окно")
    away(mechanic, until=19)
    assert first(planned) not in own_items(mechanic)
    go_to("2026-03-20")
    assert first(planned) in own_items(mechanic)


def test_a_crews_work_is_on_its_stand_ins_phone(planned, neighbour, away, mechanic, replan, go_to):
    away(mechanic, stand_in=neighbour)
    replan()
    go_to("2026-03-20")
    assert [work.item.card for work in planned_work(neighbour)] == [4, 5]
    assert planned_work(mechanic) == []
    assert Roster(planned.district).minutes_of(neighbour.crew_id, march(20)) == 240


@pytest.mark.parametrize("is_assigned", [False, True])
def test_with_nobody_at_work_it_comes_earlier(planned, neighbour, away, supervisor, mechanic, is_assigned):
    if is_assigned:
        assign_work(by=supervisor, items=[first(planned)], assignee=mechanic)
    away(mechanic)
    assert (first(planned).planned_on, first(planned).assignee) == (
        march(13),
        mechanic if is_assigned else None,
    )
    assert told(mechanic)[-1] == (MOVED, "13.03")


def test_with_no_stand_in_a_colleague_has_it(planned, away, supervisor, mechanic, make_user):
    colleague = make_user("mechanic", planned.district)
    assign_work(by=supervisor, items=[first(planned)], assignee=mechanic)
    away(mechanic)
    assert first(planned) in own_items(colleague).filter(planned_on=march(20))
    assert told(colleague) == [(LOST, "20.03"), (GOT, "20.03")]


def test_stand_ins_who_are_away_or_gone_pass_it_on(planned, neighbour, away, mechanic, engineer, supervisor):
    assign_work(by=supervisor, items=[first(planned)], assignee=mechanic)
    move_work(by=supervisor, items=[first(planned)], day=march(19))
    away(mechanic, stand_in=neighbour)
    away(neighbour, stand_in=engineer)
    assert first(planned).assignee == engineer
    User.objects.filter(pk=engineer.pk).update(is_active=False)
    release_work(engineer.pk)
    assert (first(planned).assignee, first(planned).instead_of) == (None, mechanic)


def test_an_absence_entered_late_leaves_what_was_done(planned, neighbour, away, mechanic, supervisor, go_to):
    assign_work(by=supervisor, items=[first(planned), *items(planned, 4)], assignee=mechanic)
    go_to("2026-03-23")
    record(mechanic, planned, 4, "2026-03-20")
    away(mechanic, stand_in=neighbour)
    assert (items(planned, 4)[0].assignee, first(planned).assignee) == (mechanic, neighbour)


def test_an_absence_is_entered_once(planned, away, mechanic):
    absence = away(mechanic)
    assert away(mechanic, id=absence.uuid) == absence
    with pytest.raises(Conflict, match=r"since.*16\.03\.2026"):
        away(mechanic, 27, 30)
    away(mechanic, 28, 30)
    assert Absence.objects.count() == 2


def test_an_absence_names_what_is_wrong(planned, away, mechanic, reader, stranger):
    for key, person, more in [
        ("stand_in", mechanic, {"stand_in": mechanic}),
        ("stand_in", mechanic, {"stand_in": stranger}),
        ("person", reader, {}),
        ("since", mechanic, {"since": 28}),
    ]:
        with pytest.raises(Invalid) as refusal:
            away(person, **more)
        assert list(refusal.value.problems) == [key]


def test_the_districts_times_share_a_visit_out_and_a_page_asks_before_overfilling(
    replan, make_point, supervisor, district
):
    for name in "НЧ":
        make_point(name=name, commissioned_on="2020-01-01", last_checked=PAPER)
    set_times(by=supervisor, district=district, card5=200, day_hours=5)
    replan()
    track = PlanItem.objects.filter(planned_on__lte=march(31), card__in=(4, 5))
    assert sorted(track.values_list("planned_on", flat=True)) == [march(19)] * 2 + [march(20)] * 2
    with pytest.raises(Invalid, match=r"day.*8,2 ч.*5 ч"), asking():
        move_work(by=supervisor, items=list(track), day=march(18))
    assert not track.filter(planned_on=march(18))


def test_a_working_day_need_not_be_whole_hours(api, supervisor, district):
    saved = api(supervisor).post("/api/v1/plan-times/", {"district": district.code, "day_hours": "7,2"})
    assert (saved.json()["day_hours"], Roster(district).minutes_of(None, march(20))) == ("7.2", 432)


@pytest.mark.parametrize("wrong", [{"card5": 0}, {"card5": 1441}, {"day_hours": 25}])
def test_a_time_out_of_range_is_refused_by_its_field(supervisor, district, wrong):
    with pytest.raises(Invalid) as refusal:
        set_times(by=supervisor, district=district, **wrong)
    assert list(refusal.value.problems) == list(wrong)
