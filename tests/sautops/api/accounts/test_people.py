import pytest

from maintenance.accounts.models import AuditLine, Crew, User
from tests.support.rest import API, all_rows

NEW = {"login": "novikov", "name": "Новиков Н. Н.", "role": "supervisor"}


@pytest.fixture
def admin(make_user, district):
    return make_user("admin", district, login="admin")


@pytest.fixture
def crew(district):
    return Crew.objects.create(district=district, name="Первая")


def codes(response):
    return [warning["code"] for warning in response.json().get("warnings", ())]


def test_a_reader_finds_the_people_of_their_scope_and_no_secret(api, reader, mechanic, stranger, root):
    assert {row["login"] for row in all_rows(api(reader), "people/")} == {"reader", "mechanic"}
    [found] = all_rows(api(reader), "people/", login="mechanic")
    assert (found["id"], found["district"]) == (mechanic.pk, mechanic.district.code)
    assert not {"password", "last_login", "tokens"} & found.keys()
    assert api(reader).get(f"{API}people/", {"sort": "last_login"}).status_code == 400


def test_a_new_person_has_the_callers_scope_their_crews_and_no_password(post, admin, crew):
    made = post(admin, "people/", **NEW, supervised_crews=[crew.pk], external_id="007").json()
    assert (made["district"], made["supervised_crews"]) == (admin.district.code, [crew.pk])
    assert not User.objects.get(external_id="007").has_usable_password()
    assert AuditLine.objects.get(action="created", subject_type="user").changes["external_id"] == [
        None,
        "007",
    ]
    assert list(post(admin, "people/", **NEW).json()) == ["login"]


@pytest.mark.parametrize(("key", "value"), [("password", "Длинный пароль 1"), ("in_directory", True)])
def test_no_way_to_sign_in_is_set_without_a_directory(post, admin, key, value):
    assert list(post(admin, "people/", **NEW, **{key: value}).json()) == [key]


def test_a_refused_list_of_crews_leaves_no_person(post, admin, crew):
    response = post(admin, "people/", **NEW | {"role": "mechanic"}, supervised_crews=[crew.pk])
    assert list(response.json()) == ["supervised_crews"]
    assert not User.objects.filter(login="novikov").exists()


def test_a_role_that_widens_by_omission_is_warned_of(api, post, root, mechanic, railway):
    at = f"{API}people/{mechanic.pk}/"
    assert codes(post(root, "people/", **NEW)) == ["wide_scope"]
    moved = api(root).patch(at, {"railway": railway.name})
    assert (moved.json()["district"], codes(moved)) == (None, [])
    assert codes(api(root).patch(at, {"position": "ШН"})) == []
    assert codes(api(root).patch(at, {"railway": None})) == ["wide_scope"]


def test_an_administrator_grants_nothing_beyond_their_scope(api, admin, mechanic, railway):
    for change in ({"district": None}, {"railway": railway.name}):
        assert api(admin).patch(f"{API}people/{mechanic.pk}/", change).status_code == 403


@pytest.mark.parametrize("change", [{"role": "engineer"}, {"is_active": False}])
def test_the_last_administrator_stays(api, root, change):
    assert api(root).patch(f"{API}people/{root.pk}/", change).status_code == 409


def test_closing_an_account_ends_its_tokens_and_keeps_the_rest(api, admin, supervisor, crew):
    own, at = api(supervisor), f"{API}people/{supervisor.pk}/"
    before = api(admin).patch(at, {"supervised_crews": [crew.pk], "external_id": "7"})
    sent_back = {key: value for key, value in before.json().items() if key != "id"} | {"is_active": False}
    assert api(admin).patch(at, sent_back, HTTP_IF_MATCH=before["ETag"]).status_code == 200
    assert api(admin).patch(at, {"name": "Иной"}, HTTP_IF_MATCH=before["ETag"]).status_code == 412
    assert api(admin).patch(at, {"is_active": True}).json() == before.json()
    assert own.get(at).status_code == 401


def test_two_people_of_a_district_share_an_id_only_if_one_has_left(api, post, admin, mechanic, stranger):
    at = f"{API}people/{mechanic.pk}/"
    api(admin).patch(at, {"external_id": "7"})
    assert mechanic.name in post(admin, "people/", **NEW, external_id="7").json()["external_id"][0]
    elsewhere = post(stranger, "people/", **NEW | {"login": "other"}, external_id="7")
    assert codes(elsewhere) == ["external_id_elsewhere"]
    assert mechanic.name not in elsewhere.content.decode()
    api(admin).patch(at, {"is_active": False})
    assert codes(post(admin, "people/", **NEW, external_id="7")) == ["external_id_reused"]
    assert list(api(admin).patch(at, {"is_active": True}).json()) == ["external_id"]
    assert len(all_rows(api(admin), "people/", external_id="7")) == 2


def test_a_programs_account_is_told_from_a_persons_and_stays_one(api, post, admin):
    made = post(admin, "people/", **NEW, is_service=True).json()
    assert all_rows(api(admin), "people/", service="true") == [made]
    assert made["is_service"]
    assert list(api(admin).patch(f"{API}people/{made['id']}/", {"is_service": False}).json()) == [
        "is_service"
    ]


def test_a_crew_is_renamed_but_stays_in_its_district(api, post, root, reader, district, other_district):
    made = post(root, "crews/", district=district.code, name="Первая").json()
    at = f"{API}crews/{made['id']}/"
    assert list(post(root, "crews/", district=district.code, name="Первая").json()) == ["name"]
    assert list(api(root).patch(at, {"district": other_district.code}).json()) == ["district"]
    api(root).patch(at, {"name": "Вторая"})
    assert all_rows(api(reader), "crews/") == [made | {"name": "Вторая"}]
