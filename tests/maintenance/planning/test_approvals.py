import io
from datetime import date
from uuid import uuid4

import pytest
from django.db.models import Q
from django.urls import reverse
from pypdf import PdfReader

from maintenance.accounts.models import Crew
from maintenance.base.doubts import asking
from maintenance.base.errors import Conflict
from maintenance.checks.events import EventEntry, record_event
from maintenance.norms.problems import Invalid
from maintenance.planning.absences import enter_absence
from maintenance.planning.approvals import approve_month, withdraw_approval
from maintenance.planning.approved import read_approved
from maintenance.planning.graph import graph_of
from maintenance.planning.models import PlanItem, Postponement
from maintenance.planning.plans import assign_work, move_work
from maintenance.planning.postponements import withdraw_postponement
from maintenance.registry.stations import create_station
from passports.plan import plan_pdf
from tests.support.examples import record
from tests.support.ledger import void
from tests.support.plans import PAPER, items, march, states
from tests.support.rest import API, all_rows
from tests.support.transfers import transfer

ALLOWED = {"reason": "нет окна", "allowed_by": "ШЧ Выдуманный", "document": "Распоряжение <12>"}


@pytest.fixture
def approve(supervisor, district):
    usual = {
        "district": district,
        "month": march(9),
        "approved_by": "Выдуманный В. В.",
        "approved_on": march(2),
    }
    return lambda **other: approve_month(by=supervisor, **{"id": uuid4()} | usual | other)[0]


@pytest.fixture
def put_off(planned, supervisor):
    def move(day, **given):
        move_work(by=supervisor, items=items(planned, 5)[:1], day=day, **ALLOWED | given)
        return items(planned, 5)[0].postponement

    return move


def test_a_month_says_what_a_transfer_took_out_of_it(planned, approve, supervisor, root, other_district):
    checks = approve().items.count()
    transfer(root, planned.station, other_district)
    graph = graph_of(supervisor, supervisor.district, 2026, 3)
    assert graph.approved.transferred == [("Озёрная", checks)]
    assert f"Озёрная — {checks}" in " ".join(
        PdfReader(io.BytesIO(plan_pdf(graph))).pages[0].extract_text().split()
    )


def test_work_that_an_absence_moved_names_it(planned, approve, supervisor, mechanic):
    approval = approve()
    enter_absence(by=supervisor, id=uuid4(), person=mechanic, since=march(16), until=march(27))
    changes = read_approved(supervisor, approval, Q()).changes
    assert {change.reason.partition(",")[0] for change, _checks in changes} == {"Отсутствует: Примеров П. П."}


def counts(user):
    total = graph_of(user, user.district, 2026, 3).counted.total
    return total.planned, total.done


def test_work_moved_out_of_an_approved_month_is_still_owed(planned, approve, put_off, supervisor, api, go_to):
    approval = approve()
    put_off(date(2026, 4, 2))
    go_to("2026-04-02")
    record(supervisor, planned, 5, "2026-04-02")
    passed = record(supervisor, planned, 4, "2026-03-31")
    assert counts(supervisor) == (3, 1)
    rows = all_rows(api(supervisor), "approved-items/", sort="card")
    assert [(row["done_on"], row["change"]) for row in rows] == [
        (None, None),
        ("2026-03-31", None),
        (None, "moved"),
    ]
    void(supervisor, passed)
    assert counts(supervisor) == (3, 0)
    withdraw_approval(by=supervisor, approval=approval, reason="Описка")
    assert counts(supervisor) == (2, 0)
    assert all_rows(api(supervisor), "approved-items/") == []
    assert len(all_rows(api(supervisor), "approved-items/", approval=approval.uuid)) == 3


def test_work_that_is_both_moved_and_reassigned_says_both(planned, approve, supervisor, mechanic):
    approval = approve()
    assign_work(by=supervisor, items=items(planned, 5)[:1], assignee=mechanic)
    move_work(by=supervisor, items=items(planned, 5)[:1], day=march(18))
    [(change, _checks)] = read_approved(supervisor, approval, Q()).changes
    assert change.label == "Перенесено, сменился исполнитель"


def test_what_is_withdrawn_offers_no_form_to_withdraw_it(planned, approve, supervisor, client):
    approval = approve()
    withdraw_approval(by=supervisor, approval=approval, reason="Описка")
    client.force_login(supervisor)
    page = client.get(reverse("plan-approval-withdraw", args=[approval.uuid]), follow=True)
    [told] = page.context["messages"]
    assert supervisor.name in str(told)
    assert 'name="reason"' not in page.text


def test_every_kind_of_change_shows(planned, approve, supervisor, mechanic, replan):
    approval = approve()
    assert read_approved(supervisor, approval, Q()).changes == []
    assign_work(by=supervisor, items=items(planned, 4), assignee=mechanic)
    move_work(by=supervisor, items=items(planned, 5)[:1], day=march(18))
    record_event(by=mechanic, entry=EventEntry(point=planned, kind="rail", occurred_on=march(2)))
    replan()
    items(planned, 2)[0].delete()
    changes = {(one.card, str(one.label)) for one, _ in read_approved(supervisor, approval, Q()).changes}
    assert changes >= {(2, "Снято с плана"), (5, "Перенесено"), (5, "Добавлено после утверждения")}
    assert (4, "Сменился исполнитель") in changes


def test_one_pass_does_one_of_two_approved_checks(planned, approve, replan, go_to, mechanic, supervisor):
    go_to("2026-03-24")
    replan()
    approve()
    record(mechanic, planned, 5, "2026-03-24")
    assert counts(supervisor) == (6, 1)


def test_a_month_is_approved_once_until_that_is_withdrawn(planned, approve, supervisor):
    approval = approve()
    assert approve(id=approval.uuid) == approval
    with pytest.raises(Conflict, match=r"month.*Выдуманный"):
        approve(approved_by="Другой")
    withdraw_approval(by=supervisor, approval=approval, reason="Описка")
    assert approve(approved_by="Другой").items.count() == approval.items.count() == 3


@pytest.mark.parametrize(
    "wrong",
    [{"approved_on": march(3)}, {"approved_on": march(1)}, {"month": date(2026, 2, 1)}, {"approved_by": " "}],
)
def test_a_page_refuses_or_questions_an_unsound_approval(planned, approve, wrong):
    with pytest.raises(Invalid) as refusal, asking():
        approve(**wrong)
    assert list(refusal.value.problems) == list(wrong)


@pytest.mark.slow
def test_the_report_and_the_lists_hold_what_the_tiles_count(
    planned, approve, put_off, supervisor, client, go_to
):
    approve()
    put_off(date(2026, 4, 2))
    go_to("2026-04-01")
    record(supervisor, planned, 4, "2026-03-20")
    client.force_login(supervisor)
    for month, expected in ((3, [3, 1, 2, 0, 1, 0]), (4, [2, 0, 0, 1])):
        tiles = client.get(f"/plans/{planned.district_id}/2026/{month}/").context["tiles"]
        assert [tile.checks for tile in tiles] == expected
        assert [client.get(tile.url).context["listing"]["count"] for tile in tiles] == expected
    summary = client.get("/figures/report/", {"since": "2026-03-01", "until": "2026-03-31"}).context[
        "numbers"
    ]
    assert [value for _label, value, _url in summary[:3]] == [3, 1, 2]


def test_the_plan_opens_on_a_supervisors_own_crews(planned, make_point, replan, supervisor, root, client):
    district, crews = planned.district, [Crew.objects.create(district=planned.district, name=n) for n in "12"]
    other = create_station(by=root, district=district, name="Чужая", crew=crews[1])
    make_point(station=other, commissioned_on="2020-01-01", last_checked=PAPER)
    replan()
    supervisor.supervised_crews.set(crews[:1])
    client.force_login(supervisor)
    for query, checks in (({}, 3), ({"crews": "all"}, 6), ({"crew": crews[1].pk}, 3)):
        tile = client.get(f"/plans/{district.pk}/2026/3/", query).context["tiles"][0]
        assert tile.checks == client.get(tile.url).context["listing"]["count"] == checks


@pytest.mark.slow
def test_the_printed_plan_names_the_approval_and_the_changes(planned, approve, put_off, supervisor):
    approve()
    put_off(date(2026, 4, 2))
    pdf = PdfReader(io.BytesIO(plan_pdf(graph_of(supervisor, planned.district, 2026, 3))))
    text = " ".join(pdf.pages[0].extract_text().split())
    assert "Выдуманный В. В. / 02.03.2026" in text
    assert "Перенесено 20.03.2026 02.04.2026 нет окна ШЧ Выдуманный, Распоряжение <12>" in text


def test_rest_postpones_with_no_permission_but_warns_and_takes_it_later(planned, api, supervisor, go_to):
    client, item = api(supervisor), items(planned, 5)[0]
    move = {"items": [item.pk], "day": "2026-03-25", "reason": "нет окна"}
    answer = client.post(API + "plan-items/move/", move).json()
    assert [warning["key"] for warning in answer["warnings"]] == ["allowed_by", "document"]
    assert len(all_rows(client, "postponements/", allowed="false")) == 1
    go_to("2026-03-26")
    for _twice in range(2):
        answer = client.post(API + "plan-items/move/", move | ALLOWED).json()
    assert "warnings" not in answer
    assert (answer["results"][0]["document"], answer["results"][0]["state"]) == (
        "Распоряжение <12>",
        "overdue",
    )
    assert [row["moved_from"] for row in all_rows(client, "postponements/", allowed="true")] == ["2026-03-20"]


def test_only_a_later_day_past_the_due_day_takes_a_permission(planned, put_off):
    with pytest.raises(Invalid, match="allowed_by"):
        put_off(march(20))
    allowed = put_off(march(26))
    with asking():
        assert put_off(march(24), allowed_by="", document="") == allowed
        assert put_off(march(19), allowed_by="", document="") is None


def test_a_withdrawn_postponement_gives_way_to_the_one_before(planned, put_off, supervisor):
    earlier, later = put_off(march(25)), put_off(march(30), document="Ошибка")
    withdraw_postponement(by=supervisor, id=later.uuid, reason="Описка")
    assert (states(planned, 5)[0], items(planned, 5)[0].postponement) == (("2026-03-25", "past_due"), earlier)
    withdraw_postponement(by=supervisor, id=earlier.uuid, reason="Описка")
    assert [day for day, _ in states(planned, 5)[:2]] == ["2026-03-20", "2026-06-19"]
    assert not PlanItem.objects.exclude(moved_by=None, postponement=None)
    assert Postponement.objects.filter(withdrawn_by=supervisor).count() == 2
