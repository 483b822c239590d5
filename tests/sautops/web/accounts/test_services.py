from datetime import UTC, date, datetime

import pytest
import time_machine
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from maintenance.accounts.installation import needs_first_admin
from maintenance.accounts.models import Crew, User
from maintenance.accounts.people import Account, change_person, set_password
from maintenance.accounts.tokens import issue_token, owner_of
from maintenance.base.errors import Conflict
from maintenance.base.models import Job
from maintenance.checks.defect_handling import possible_responsibles
from maintenance.norms.problems import Invalid
from maintenance.planning.digests import queue_digests
from maintenance.planning.inbox import deliver
from maintenance.planning.models import MessageKind
from maintenance.planning.overseers import overseers_of
from maintenance.planning.roster import assignable_people
from tests.support.forms import form_on

PASSWORD = "шлейф и генератор"


@pytest.fixture
def service(make_user, district):
    return make_user("supervisor", district, login="asu", is_service=True)


def read_with(secret):
    return Client().get("/api/v1/points/", headers={"Authorization": f"Bearer {secret}"})


def test_token_outlives_the_administrator_who_made_it_and_ends_with_its_account(
    client, make_user, district, root
):
    admin = make_user("admin", district)
    set_password(by=root, person=root, password=PASSWORD)
    client.force_login(admin)
    form = form_on(client.get(reverse("service-new")))
    tokens = client.post(form.action, form.having(name="АСУ", login="asu"))["Location"]
    secret = client.post(tokens, {"name": "обмен", "read_only": "on"}).context["secret"]
    change_person(
        by=root, person=admin, account=Account(login="left", name="У.", role="admin", is_active=False)
    )
    service = owner_of(secret)
    assert (service.is_service, service.role, service.district) == (True, "reader", district)

    client.force_login(root)
    page = client.get(reverse("person", args=[service.pk]))
    assert "Только чтение" in page.text and secret not in page.text
    client.post(form_on(page).action, form_on(page).having(is_active=None))
    assert read_with(secret).status_code == 401 and User.objects.get(login="asu").is_service
    assert client.post(tokens, {"name": "ещё"}).status_code == 400


def test_administrator_issues_no_token_in_a_persons_name(client, root, mechanic):
    client.force_login(root)
    assert client.post(reverse("service-tokens", args=[mechanic.pk]), {"name": "чужой"}).status_code == 404


def test_service_account_has_no_password_crew_or_session(service, root, district, client):
    with pytest.raises(Invalid, match="password"):
        set_password(by=root, person=service, password=PASSWORD)
    crew = Crew.objects.create(district=district, name="Первая")
    account = Account(login="asu", name="АСУ", role="reader", district=district, crew=crew, in_directory=True)
    with pytest.raises(Invalid, match=r"crew.*in_directory"):
        change_person(by=root, person=service, account=account)
    # As `changepassword` does it.
    service.set_password(PASSWORD)
    service.save()
    assert not client.login(username="asu", password=PASSWORD)


def test_service_account_is_given_no_work_and_no_message(service, engineer, district, make_user, api):
    make_user("mechanic", district, is_service=True)
    for found in (assignable_people(district.pk), possible_responsibles(district), overseers_of(district)):
        assert list(found) == [engineer]
    assert not deliver(service, MessageKind.DIGEST, "day", "Сводка", [])
    queue_digests()
    assert [job.arguments["person_id"] for job in Job.objects.filter(key__startswith="digest:")] == [
        engineer.pk
    ]
    assert "asu" not in api(engineer).get(reverse("api:field-profile")).text


def test_service_account_does_not_count_as_an_administrator(make_user):
    make_user("admin", is_service=True)
    assert needs_first_admin()
    last = make_user("admin")
    with pytest.raises(Conflict):
        change_person(by=last, person=last, account=Account(login="last", name="П.", role="reader"))


def test_token_works_through_its_last_day_in_its_district_and_shows_its_last_use(service, client, root):
    # The district is five hours ahead of UTC.
    with time_machine.travel(datetime(2030, 3, 15, 18, 58, tzinfo=UTC)):
        secret = issue_token(by=root, owner=service, name="обмен", expires_on=date(2030, 3, 15))
        assert read_with(secret).status_code == 200
        with CaptureQueriesContext(connection) as queries:
            read_with(secret)
        assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    with time_machine.travel(datetime(2030, 3, 15, 19, 30, tzinfo=UTC)):
        refused = read_with(secret)
        assert refused.status_code == 401 and "истёк" in refused.json()["detail"] and owner_of(secret) is None
        client.force_login(root)
        page = client.get(reverse("person", args=[service.pk])).text
        assert "Истёк" in page and "15.03.2030 21:58" in page
        assert "Действует по: 15.03.2030" in client.get(reverse("audit")).text


def test_service_account_is_told_why_it_answers_for_no_crew(api, root, service, district):
    crew = Crew.objects.create(district=district, name="Первая")
    answer = api(root).patch(f"/api/v1/people/{service.pk}/", {"supervised_crews": [crew.pk]})
    assert answer.status_code == 400 and "Служебная" in answer.json()["supervised_crews"][0]
