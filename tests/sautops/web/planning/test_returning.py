"""A record goes back to its author and comes back; colleagues sign on pages and through REST."""

from uuid import uuid4

import pytest
from django.urls import reverse

from maintenance.checks.models import Signature
from maintenance.planning.models import Comment, Countersignature, Message
from maintenance.planning.review import countersign
from sautops.web.planning.signatures import waiting_lines
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.ledger import amend, void
from tests.support.rest import API, record_body


@pytest.fixture
def row(point, mechanic):
    return record(mechanic, point, 5, "2025-03-03")


@pytest.fixture
def send_back(client, supervisor):
    def post(row, by=supervisor):
        client.force_login(by)
        data = {"id": uuid4(), "text": "Проверьте <b>питание</b>", "returns": "true"}
        return client.post(reverse("record-comment", args=[row.uuid]), data)

    return post


def test_a_returned_record_waits_for_its_author_and_comes_back_marked(
    row, point, mechanic, supervisor, client, send_back
):
    send_back(row)
    assert [line["detail"] for line in waiting_lines(mechanic)] == [
        "Образцов О. О.: Проверьте <b>питание</b>"
    ]
    assert not waiting_lines(supervisor)
    assert Message.objects.get(recipient=mechanic).subject.startswith("Запись возвращена")
    page = client.get(reverse("review")).text
    assert f'name="returned" value="{row.uuid}"' in page and 'name="records"' not in page

    corrected = amend(mechanic, row, point, {"supply_v": "221"})
    run_jobs()
    assert (
        not waiting_lines(mechanic) and Message.objects.filter(recipient=supervisor, kind="signing").exists()
    )
    [cells] = client.get(reverse("review"), {"returned": "corrected"}).context["listing"]["rows"]
    assert [cells[-1].value, cells[-3].value] == [
        "Исправлена после возврата",
        ["нет записи в Журнале осмотра"],
    ]
    assert "Проверьте &lt;b&gt;питание" in client.get(reverse("record", args=[corrected.uuid])).text


def test_a_stale_page_does_not_countersign_a_returned_record(row, mechanic, client, send_back):
    send_back(row)
    for address in (reverse("review"), reverse("record-countersign", args=[row.uuid])):
        assert "тем временем вернули" in client.post(address, {"records": [row.uuid]}, follow=True).text
    assert not Countersignature.objects.exists()
    client.post(reverse("review"), {"returned": [row.uuid]})
    assert Countersignature.objects.exists() and not waiting_lines(mechanic)


def test_only_a_supervisor_returns_and_only_what_waits(row, point, mechanic, supervisor, send_back):
    assert send_back(row, by=mechanic).status_code == 403
    signed = record(mechanic, point, 4, "2025-03-03")
    countersign(by=supervisor, records=[signed])
    void(mechanic, row)
    assert "тем временем" in send_back(row).text and "не возвращают" in send_back(signed).text
    assert not Comment.objects.exists()


def test_a_visit_is_confirmed_at_once_and_the_rest_declined(point, mechanic, supervisor, client):
    rows = [record(mechanic, point, card, "2025-03-03", performed_by=["supervisor"]) for card in (1, 4, 5)]
    client.force_login(supervisor)
    assert "указаны исполнителем: 3" in client.get(reverse("board")).text
    assert len(client.get(reverse("signatures")).context["visits"]) == 1

    def answer(chosen, **more):
        return client.post(
            reverse("signatures"), {"records": [row.uuid for row in chosen], **more}, follow=True
        ).text

    assert "Отметьте хотя бы одну" in answer([])
    assert all("Подписано записей: 2" in answer(rows[:2]) for _twice in range(2))
    assert "Почему не подтверждаете: " in answer(rows[2:], decline="1", reason="")
    assert "ничто не ждёт" in answer(rows[2:], decline="1", reason="Ушёл раньше")
    assert sorted(Signature.objects.values_list("meaning", flat=True)) == [
        "declined",
        "performed",
        "performed",
    ]
    record(mechanic, point, 5, "2025-03-04", performed_by=["Чужой Ч. Ч."])
    page = client.get(reverse("review")).text
    assert "Образцов О. О.: участие отрицает" in page and "Чужой Ч. Ч.: без учётной записи" in page


def test_rest_warns_of_omissions_and_takes_one_confirmation(point, mechanic, supervisor, engineer, api):
    def save(**fields):
        return api(mechanic).post(API + "records/", record_body(point, 1, **fields)).json()

    assert [warning["code"] for warning in save()["warnings"]] == ["no_senior", "no_journal_entry"]
    saved = save(performed_by=["mechanic", "supervisor"], journal_entry="№ 7")
    assert "warnings" not in saved
    address = f"{API}records/{saved['id']}/"
    assert [row["id"] for row in api(supervisor).get(API + "confirmations/").json()["results"]] == [
        saved["id"]
    ]
    statuses = [api(who).post(address + "confirm/").status_code for who in (engineer, supervisor, supervisor)]
    assert statuses == [403, 201, 200]
    review = api(engineer).get(address + "review/").json()
    assert [signer["standing"] for signer in review["signers"]] == ["signed", "signed"]
    assert [signature["record_hash"] for signature in review["signatures"]] == [saved["hash"]]
