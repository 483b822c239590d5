"""Review and the inbox, through pages and REST."""

from uuid import UUID, uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.checks.models import Due
from maintenance.planning.models import Comment, Countersignature, Message
from maintenance.planning.review import comment_on
from tests.support.examples import record


@pytest.fixture
def records(point, mechanic):
    return [record(mechanic, point, 5, f"2026-03-0{day}") for day in (1, 2)]


def waiting(client):
    return {row["id"] for row in client.get("/api/v1/review/").json()["results"]}


def sign(client, ids):
    return client.post("/api/v1/review/countersign/", {"records": [str(id_) for id_ in ids]})


def say(client, saved, text="Какой прибор?", **more):
    return client.post(f"/api/v1/records/{saved.uuid}/comments/", {"text": text, **more})


def test_records_wait_until_signed_and_no_due_date_waits_for_them(records, api, supervisor, engineer):
    dues = list(Due.objects.order_by("pk").values())
    assert str(Due.objects.get(card=5).due_on) == "2026-06-02"
    assert sign(api(supervisor), [records[0].uuid]).status_code == 200
    assert waiting(api(supervisor)) == {str(records[1].uuid)}
    signed = sign(api(engineer), [saved.uuid for saved in records]).json()["results"]
    assert [row["by"]["login"] for row in signed] == ["supervisor", "engineer"]
    assert (waiting(api(supervisor)), list(Due.objects.order_by("pk").values())) == (set(), dues)


def test_a_correction_waits_but_its_original_and_a_copied_row_do_not(
    records, point, mechanic, api, supervisor
):
    correction = record(mechanic, point, 5, "2026-03-03", amends=records[0].uuid, reason="Дата")
    record(mechanic, point, 5, "2026-02-01", copied=True)
    assert waiting(api(supervisor)) == {str(records[1].uuid), str(correction.uuid)}
    assert sign(api(supervisor), [saved.uuid for saved in records]).status_code == 409
    assert not Countersignature.objects.exists()


@pytest.mark.parametrize("bad", [UUID(int=1), "x", "\0"])
def test_one_bad_id_signs_nothing(records, api, client, supervisor, bad):
    [key] = sign(api(supervisor), [records[0].uuid, bad]).json()
    assert key.startswith("records")
    client.force_login(supervisor)
    assert "notice error" in client.post("/review/", {"records": [records[0].uuid, bad]}, follow=True).text
    assert not Countersignature.objects.exists()


def test_only_the_districts_supervisor_signs(records, api, client, mechanic, reader, stranger):
    uuid, people = records[0].uuid, (mechanic, reader, stranger)
    assert [sign(api(user), [uuid]).status_code for user in people] == [403, 403, 400]
    assert (api(mechanic).get("/api/v1/review/").status_code, waiting(api(stranger))) == (403, set())
    for user, status in zip(people, (403, 403, 404), strict=True):
        client.force_login(user)
        assert client.post(f"/records/{uuid}/countersign/").status_code == status
    assert not Countersignature.objects.exists()


def test_a_comment_reaches_the_performer_whose_answer_reaches_the_supervisor(
    records, api, supervisor, mechanic, make_user, district, stranger
):
    people = (supervisor, mechanic, make_user("mechanic", district), stranger)
    assert [say(api(user), records[0]).status_code for user in people] == [201, 201, 403, 404]
    assert [message.recipient for message in Message.objects.order_by("pk")] == [mechanic, supervisor]
    review = api(people[2]).get(f"/api/v1/records/{records[0].uuid}/review/").json()
    assert [comment["by"]["login"] for comment in review["comments"]] == ["supervisor", "mechanic"]


def test_a_comment_sent_twice_is_saved_and_told_once(records, api, supervisor):
    client, id_ = api(supervisor), uuid4()
    assert [say(client, records[0], text, id=id_).status_code for text in "aab"] == [201, 200, 409]
    assert (Comment.objects.count(), Message.objects.count()) == (1, 1)


@pytest.mark.parametrize("text", [" ", "a\0", "a\x07", "a" * 2001])
def test_a_bad_comment_is_refused_by_its_field(records, api, client, supervisor, text):
    assert list(say(api(supervisor), records[0], text).json()) == ["text"]
    client.force_login(supervisor)
    page = client.post(f"/records/{records[0].uuid}/comment/", {"id": uuid4(), "text": text})
    assert (page.status_code, list(page.context["form"].errors)) == (400, ["text"])


def test_a_message_is_its_recipients_alone_and_stays_behind_on_a_move(
    records, api, client, supervisor, mechanic, stranger, other_district
):
    say(api(supervisor), records[0])
    pk = Message.objects.get().pk

    def sees(user):
        client.force_login(user)
        listed = api(user).get("/api/v1/inbox/").json()["results"]
        marked = api(user).post("/api/v1/inbox/read/", {"ids": [pk]}).json()["marked"]
        return len(listed), marked, client.get(f"/inbox/{pk}/").status_code

    assert sees(supervisor) == sees(stranger) == (0, 0, 404)
    assert sees(mechanic) == (1, 1, 200)
    mechanic.district = other_district
    mechanic.save()
    assert sees(mechanic) == (0, 0, 404)


def test_marking_all_read_touches_only_ones_own(records, api, client, supervisor, mechanic):
    say(api(supervisor), records[0])
    say(api(mechanic), records[0])
    client.force_login(mechanic)
    client.post("/inbox/read/")
    assert [
        api(user).post("/api/v1/inbox/read/", {}).json()["marked"] for user in (mechanic, supervisor)
    ] == [
        0,
        1,
    ]


def test_the_export_has_no_tick_boxes(records, client, supervisor):
    client.force_login(supervisor)
    exported = client.get("/review/?export=csv").getvalue().decode()
    assert str(records[0].uuid) in exported and "<input" not in exported


@pytest.mark.parametrize("path", ["/review/", "/inbox/"])
def test_queries_do_not_grow_with_the_rows(path, client, supervisor, engineer, make_point):
    def queries_with_more(names):
        for name in names:
            saved = record(supervisor, make_point(name=name), 5, "2026-03-01")
            comment_on(by=engineer, id=uuid4(), record=saved, text="?")
        with CaptureQueriesContext(connection) as made:
            assert client.get(path).context["listing"]["rows"]
        return len(made)

    client.force_login(supervisor)
    assert queries_with_more("1") == queries_with_more("234")


def test_the_page_does_not_count_what_a_colleague_signed_first(records, api, client, supervisor, engineer):
    sign(api(engineer), [records[0].uuid])
    client.force_login(supervisor)
    page = client.post("/review/", {"records": [saved.uuid for saved in records]}, follow=True).text
    assert "Завизировано записей: 1." in page
    assert "уже завизированных коллегой: 1." in page
