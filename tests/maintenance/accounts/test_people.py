import pytest
from django.core.exceptions import PermissionDenied

from maintenance.accounts.models import AuditLine, Crew, Railway, User
from maintenance.accounts.people import Account, change_person, create_person, set_password
from maintenance.accounts.tokens import issue_token, owner_of, revoke_token
from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid

PASSWORD = "шлейф-и-рельс-19"


def account(**fields):
    return Account(**{"login": "new", "name": "Новиков Н. Н.", "role": "admin"} | fields)


@pytest.mark.slow
def test_admin_grants_no_scope_wider_than_his_own(make_user, district, other_district, railway):
    of_district, of_railway = make_user("admin", district), make_user("admin", railway=railway)
    refused = [
        (of_district, {}),
        (of_district, {"railway": railway}),
        (of_district, {"district": other_district}),
        (of_railway, {}),
        (of_railway, {"railway": Railway.objects.create(name="Чужая")}),
    ]
    for admin, scope in refused:
        with pytest.raises(PermissionDenied):
            create_person(by=admin, account=account(**scope), password=None)
        with pytest.raises(PermissionDenied):
            change_person(by=admin, person=admin, account=account(**scope))
    assert (
        create_person(by=of_railway, account=account(district=district), password=None).district == district
    )


@pytest.mark.parametrize(("first", "second"), [("иванов", "Иванов"), ("ivanov", "\uff29vanov")])
def test_logins_that_differ_only_in_case_are_one(root, first, second):
    create_person(by=root, account=account(login=first), password=None)
    with pytest.raises(Invalid, match="login"):
        create_person(by=root, account=account(login=second), password=None)


def test_admin_cannot_reach_a_person_of_a_wider_or_another_scope(stranger, root, mechanic):
    for person in (root, mechanic):
        secret = issue_token(by=person, owner=person, name="sync")
        with pytest.raises(PermissionDenied):
            change_person(by=stranger, person=person, account=account(district=stranger.district))
        with pytest.raises(PermissionDenied):
            set_password(by=stranger, person=person, password=PASSWORD)
        with pytest.raises(PermissionDenied):
            issue_token(by=stranger, owner=person, name="mine")
        with pytest.raises(PermissionDenied):
            revoke_token(by=stranger, token=person.tokens.get())
        assert owner_of(secret) == person


@pytest.mark.parametrize("change", ["role", "is_active", "district"])
def test_last_admin_cannot_step_down_until_another_can_sign_in(root, stranger, district, change):
    stepping_down = account(
        **{change: {"role": "engineer", "is_active": False, "district": district}[change]}
    )
    other = create_person(by=root, account=account(login="other"), password=None)
    with pytest.raises(Conflict):
        change_person(by=root, person=root, account=stepping_down)
    assert User.objects.get(pk=root.pk).login == "root"

    set_password(by=root, person=other, password=PASSWORD)
    assert change_person(by=root, person=root, account=stepping_down).login == "new"


def test_bad_account_names_its_field(root, district, other_district):
    foreign = Crew.objects.create(district=other_district, name="Чужая")
    for field, value in [("login", "ROOT"), ("login", "a b"), ("role", "boss"), ("crew", foreign)]:
        with pytest.raises(Invalid) as refusal:
            create_person(by=root, account=account(district=district, **{field: value}), password=PASSWORD)
        assert list(refusal.value.problems) == [field]
    with pytest.raises(Invalid, match="password"):
        create_person(by=root, account=account(), password="12345678")
    assert User.objects.count() == 1


def test_deactivation_stops_tokens_and_is_audited_with_before_and_after(root, district):
    person = create_person(by=root, account=account(district=district), password=PASSWORD)
    secret = issue_token(by=person, owner=person, name="sync")
    change_person(by=root, person=person, account=account(district=district, is_active=False))
    assert owner_of(secret) is None
    line = AuditLine.objects.latest("pk")
    assert (line.by, line.district, line.changes) == (root, district, {"is_active": [True, False]})
