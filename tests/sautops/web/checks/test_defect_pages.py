from datetime import date
from uuid import uuid4

import pytest

from maintenance.base.models import Attachment
from maintenance.checks.defect_handling import open_defect, update_defect
from maintenance.checks.models import Defect
from tests.support.files import upload
from tests.support.forms import form_on


@pytest.fixture
def defect(mechanic, point):
    return open_defect(by=mechanic, id=uuid4(), point=point, opened_on=date(2025, 3, 3), description="Обрыв")[
        0
    ]


def test_defect_with_a_bad_photo_is_not_half_saved(client, mechanic, point):
    client.force_login(mechanic)
    form = {"id": uuid4(), "description": "Оборвана перемычка", "opened_on": "2025-03-03"}
    refused = client.post(f"/points/{point.pk}/defect/", form | {"file": upload(b"text")})
    assert list(refused.context["form"].errors) == ["file"]
    assert not Defect.objects.exists()
    page = client.post(f"/points/{point.pk}/defect/", form | {"file": upload()}, follow=True)
    assert f"/attachments/{Attachment.objects.get().uuid}/" in page.text


def test_defect_form_undoes_nothing_that_a_colleague_saved_meanwhile(client, supervisor, mechanic, defect):
    update_defect(by=mechanic, defect=defect, remedy="Заменена перемычка")
    client.force_login(supervisor)
    client.post(f"/defects/{defect.uuid}/", {"responsible": mechanic.pk, "remedy": "", "initial-remedy": ""})
    defect.refresh_from_db()
    assert (defect.responsible, defect.remedy) == (mechanic, "Заменена перемычка")
    client.force_login(mechanic)
    [held] = client.get(f"/api/v1/field/points/{defect.point_id}/").json()["open_defects"]
    assert (held["id"], held["responsible"]) == (str(defect.uuid), mechanic.pk)


def test_date_on_the_defects_page_closes_it_but_not_for_a_reader(client, reader, mechanic, defect):
    form = {"remedy": "Заменена", "closed_on": "04.03.2025"}
    for user, status, state in ((reader, 403, "open"), (mechanic, 302, "closed")):
        client.force_login(user)
        assert client.post(f"/defects/{defect.uuid}/", form).status_code == status
        assert Defect.objects.get().state == state


def test_switching_on_shows_the_checks_still_owed(client, supervisor, point, defect):
    client.force_login(supervisor)
    form = {"id": uuid4(), "day": "2025-03-03", "time": "10:00", "journal_entry": "14", "reason": "Обрыв"}
    asked = client.post(address := f"/points/{point.pk}/switch-off/", form)
    assert "Дата переключения верна?" in asked.text
    assert (
        "выключена с 03.03.2025 10:00" in client.post(address, form_on(asked).confirming(), follow=True).text
    )
    assert client.get("/board/").context["tiles"][2].count == 1
    page = client.get(f"/points/{point.pk}/switch-on/")
    assert [due.card for due in page.context["owed"]] == [1, 2, 4, 5]
    assert list(page.context["defects"]) == [defect]


def test_an_outage_that_is_already_over_is_said_to_be_saved(client, supervisor, point):
    client.force_login(supervisor)
    form = {"id": uuid4(), "day": "2025-03-03", "time": "10:00", "journal_entry": "14", "reason": "Обрыв"}
    end = {"until_day": "2025-03-04", "until_time": "09:00"}
    asked = client.post(address := f"/points/{point.pk}/switch-off/", form | end)
    assert "внесены в историю точки" in client.post(address, form_on(asked).confirming(), follow=True).text
