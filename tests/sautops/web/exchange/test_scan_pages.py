from uuid import uuid4

import pytest

from maintenance.base.models import Attachment
from maintenance.checks.attaching import attachments_of
from tests.support.files import upload
from tests.support.forms import forms_on
from tests.support.import_runs import pdf, zipped


@pytest.fixture
def send(client, supervisor, district):
    client.force_login(supervisor)

    def send(*names, kind="scans"):
        files = [upload(pdf(index), name) for index, name in enumerate(names)]
        form = {"id": uuid4(), "district": district.pk, "kind": kind, "file": files}
        return client.post("/imports/new/", form, follow=True)

    return send


def press(client, page, typed):
    form = max(forms_on(page), key=len)
    return client.post(page.request["PATH_INFO"], form.having(typed), follow=True)


def test_many_files_are_previewed_assigned_and_attached(client, send, point):
    page = send(f"Озёрная {point.name}.pdf", "скан.pdf", "скан.pdf", "лишний.pdf")
    assert "нужно решение: 3" in page.text
    assert press(client, page, {"point-1": "Нигде"}).status_code == 400
    page = press(client, page, {"point-1": point.full_name, "out-2": "on", "leave_out": "", "import": ""})
    assert "Будет приложено: 2. Пропущено: 0. Исключено: 2." in page.text
    assert not Attachment.objects.exists()
    for _tap in range(2):
        assert press(client, page, {"import": ""}).context["run"].state == "imported"
    assert [file.name for file in attachments_of(point)] == [f"Озёрная {point.name}.pdf", "скан.pdf"]


def test_colleagues_change_is_not_attached_unseen(client, send, point):
    page = send(f"Озёрная {point.name}.pdf")
    press(client, page, {"out-0": "on"})
    assert press(client, page, {"import": ""}).context["run"].state == "previewed"


def test_choice_for_one_file_leaves_that_for_a_like_name(client, send, point):
    page = press(client, send("скан 1-2.pdf", "скан 12.pdf"), {"out-0": "on"})
    assert "Исключено: 1" in press(client, page, {"point-1": point.full_name}).text
    assert client.get(f"/imports/{page.context['run'].uuid}/").status_code == 200


def test_only_scans_come_several_at_a_time_and_not_too_many(send):
    assert "Выберите один файл" in send("а.csv", "б.csv", kind="history").text
    assert "упакуйте сканы в ZIP" in send(*["а.pdf"] * 101).text


def test_rest_takes_scans_units_and_people(api, root, district, point):
    files = {
        "scans": zipped("скан.pdf"),
        "units": "Тип;Зав. №\nГПШ-31/27;9001".encode(),
        "people": "ФИО;Логин;Роль\nНовиков Н. Н.;novikov;ШН".encode(),
    }
    for kind, content in files.items():
        body = {"kind": kind, "district": district.code, "file": upload(content, "файл")}
        body |= {"mapping": f'{{"скан.pdf": {point.pk}}}'} if kind == "scans" else {}
        answer = api(root).post("/api/v1/imports/", body, format="multipart")
        assert (answer.status_code, answer.json()["report"]["created"]) == (201, 1)


@pytest.mark.parametrize("kind", ["people", "units"])
def test_templates_own_columns_are_all_recognised(client, api, root, district, kind):
    client.force_login(root)
    file = upload(client.get(f"/imports/templates/{kind}.xlsx").getvalue(), "шаблон.xlsx")
    body = {"kind": kind, "district": district.code, "file": file}
    answer = api(root).post("/api/v1/imports/", body, format="multipart")
    assert answer.json() == {"file": ["В файле нет строк с данными."]}
