from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from maintenance.accounts.models import AuditLine, Crew, District, Railway, User
from maintenance.accounts.tokens import issue_token, owner_of
from maintenance.checks.periods import set_card_period
from maintenance.checks.railways import correct_railway
from maintenance.planning.calendars import feed_owner, issue_feed
from maintenance.planning.models import Term
from maintenance.planning.recount import catch_up
from maintenance.registry.models import Point
from tests.support.examples import record
from tests.support.feed import Follower, assert_mirrors
from tests.support.forms import form_on
from tests.support.ledger import due_of
from tests.support.rest import API


@pytest.fixture
def as_root(client, root):
    client.force_login(root)
    return client


def send(client, address, **changes):
    return client.post(address, form_on(client.get(address)).having(changes))


def test_form_opened_before_a_dismissal_does_not_reinstate(as_root, mechanic):
    address = reverse("person", args=[mechanic.pk])
    opened = form_on(as_root.get(address))
    send(as_root, address, is_active=None)

    refused = as_root.post(address, opened.having(position="ШНС"))
    (change,) = refused.context["form"].changed_meanwhile
    assert (change.old, change.new) == ("Да", "Нет")
    as_root.post(address, form_on(refused))
    mechanic.refresh_from_db()
    assert (mechanic.is_active, mechanic.position) == (False, "ШНС")


@pytest.mark.parametrize("by_an_earlier_release", [False, True])
def test_reopened_account_has_neither_its_tokens_nor_its_calendar(as_root, mechanic, by_an_earlier_release):
    token, feed = issue_token(by=mechanic, owner=mechanic, name="обмен"), issue_feed(by=mechanic)
    address = reverse("person", args=[mechanic.pk])
    send(as_root, address, position="ШНС")
    assert owner_of(token) == feed_owner(feed) == mechanic

    if by_an_earlier_release:
        User.objects.filter(pk=mechanic.pk).update(is_active=False)
    else:
        send(as_root, address, is_active=None)
    send(as_root, address, is_active="on")
    assert User.objects.get(pk=mechanic.pk).is_active
    assert (owner_of(token), feed_owner(feed)) == (None, None)
    assert AuditLine.objects.filter(action="revoked").count() == 2


@pytest.mark.parametrize(
    ("page", "typed", "field"),
    [
        ("railway-new", {"name": "УСЛОВНАЯ"}, "name"),
        ("district-new", {"name": "Новая", "code": "шч-1"}, "code"),
        ("district-new", {"name": "Новая", "code": "ШЧ-9", "railway": "условная"}, "railway"),
        ("crew-new", {"name": "первая"}, "name"),
    ],
)
def test_page_refuses_a_name_that_differs_only_by_case(as_root, district, page, typed, field):
    Crew.objects.create(district=district, name="Первая")
    assert list(send(as_root, reverse(page), **typed).context["form"].errors) == [field]
    assert [model.objects.count() for model in (Railway, District, Crew)] == [1, 1, 1]


def test_own_name_may_change_its_case(as_root, railway):
    assert send(as_root, reverse("railway", args=[railway.pk]), name="УСЛОВНАЯ").status_code == 302


@pytest.mark.slow
def test_rest_accepts_such_names_with_warnings_and_the_page_still_edits_them(api, as_root, root, district):
    body = {"code": "шч-1", "name": "Новая", "railway": "условная", "timezone": "Europe/Moscow"}
    answer = api(root).post(f"{API}districts/", body)
    assert [(each["key"], each["code"]) for each in answer.json()["warnings"]] == [
        ("railway", "near_duplicate"),
        ("code", "near_duplicate"),
    ]
    assert send(as_root, reverse("district", args=[answer.json()["id"]]), name="Иная").status_code == 302


@pytest.mark.slow
def test_corrected_railway_gives_the_due_dates_figures_feed_and_scope(
    as_root, api, root, make_user, make_point, district, railway, mechanic
):
    point, other = make_point(commissioned_on="2025-01-01"), Railway.objects.create(name="Иная")
    for ordering, months in ((railway, 2), (other, 6)):
        order = {"card": 5, "months": months, "effective_on": date(2020, 1, 1), "basis": "Приказ"}
        set_card_period(by=root, railway=ordering, **order)
    record(mechanic, point, 5, "2025-01-10")
    catch_up(Point.objects.all())
    readers = [api(make_user("engineer", railway=one)) for one in (railway, other)] + [api(mechanic)]
    followers = [Follower(reader) for reader in readers]
    for follower in followers:
        follower.catch_up()

    assert send(as_root, reverse("district", args=[district.pk]), railway="Иная").status_code == 302
    assert due_of(point, 5)[0] == "2025-07-10"
    catch_up(Point.objects.all())
    assert Term.objects.filter(card=5).latest("due_on").due_on == date(2025, 7, 10)
    assert AuditLine.objects.filter(subject_type="district").get().changes == {
        "railway": ["Условная", "Иная"]
    }
    assert [reader.get(f"{API}points/{point.pk}/").status_code for reader in readers] == [404, 200, 200]
    for follower in followers:
        follower.catch_up()
        assert_mirrors(follower.copy, follower.client)


def test_only_an_administrator_of_everything_corrects_the_railway(client, make_user, district, railway):
    admin = make_user("admin", railway=railway)
    client.force_login(admin)
    assert "railway" not in form_on(client.get(reverse("district", args=[district.pk])))
    with pytest.raises(PermissionDenied):
        correct_railway(by=admin, district=district, railway="Иная")
