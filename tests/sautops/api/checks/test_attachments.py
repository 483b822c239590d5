from uuid import uuid4

import pytest
from django.db import connection

from maintenance.base import attachments, images
from maintenance.base.models import Attachment
from tests.support.files import PDF, image_bytes, upload


@pytest.fixture
def send(api, mechanic, point):
    def send(file, by=mechanic, **fields):
        body = {"subject_type": "point", "subject_id": point.pk, "file": file} | fields
        return api(by).post("/api/v1/attachments/", body, format="multipart")

    return send


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "saved_as", "media_type", "disposition"),
    [
        (image_bytes("JPEG"), "скан.jpg", "image/jpeg", "inline"),
        (image_bytes("PNG"), "скан.png", "image/png", "inline"),
        (image_bytes("WEBP"), "скан.webp", "image/webp", "inline"),
        (PDF, "скан.pdf", "application/pdf", "attachment"),
    ],
    ids=["jpeg", "png", "webp", "pdf"],
)
def test_type_comes_from_the_content_and_no_file_is_served_as_a_page(
    send, api, reader, content, saved_as, media_type, disposition
):
    saved = send(upload(content, "скан.html")).json()
    answer = api(reader).get(saved["content"])
    assert (saved["name"], answer.getvalue(), answer["Content-Type"]) == (saved_as, content, media_type)
    assert answer["Content-Disposition"].startswith(disposition)
    assert answer["Content-Security-Policy"].startswith("sandbox")
    assert answer["X-Content-Type-Options"] == "nosniff"


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [
        b"<html></html>",
        b'<svg xmlns="http://www.w3.org/2000/svg"/>',
        image_bytes("GIF"),
        image_bytes()[:-40],
        PDF[:20],
        b"",
    ],
    ids=["html", "svg", "gif", "cut jpeg", "cut pdf", "empty"],
)
def test_other_and_damaged_files_are_refused(send, content):
    answer = send(upload(content))
    assert (answer.status_code, list(answer.json())) == (400, ["file"])
    assert not Attachment.objects.exists()


def test_file_may_be_20_mb_and_no_more(send):
    padding = b" " * (20 * 2**20 - len(PDF))
    assert send(upload(PDF[:9] + padding + PDF[9:])).status_code == 201
    assert "20 МБ" in send(upload(PDF[:9] + padding + b" " + PDF[9:])).json()["file"][0]


def test_image_of_too_many_pixels_is_refused(send, monkeypatch):
    monkeypatch.setattr(attachments, "MOST_PIXELS", 64 * 48 - 1)
    assert "мегапикселей" in send(upload()).json()["file"][0]


def test_oversized_request_is_refused_unread(api, mechanic):
    answer = api(mechanic).post("/api/v1/attachments/", {}, CONTENT_LENGTH=str(65 * 2**20))
    assert answer.status_code == 413


def test_resent_file_is_saved_once_and_another_under_its_id_is_refused(send):
    id_ = uuid4()
    files = [upload(), upload(), upload(image_bytes(colour="red"))]
    assert [send(file, id=id_).status_code for file in files] == [201, 200, 409]


def test_only_those_who_see_the_point_get_or_add_its_files(send, api, client, reader, stranger):
    saved = send(upload()).json()
    assert send(upload(), by=reader).status_code == 403
    assert list(send(upload(), by=stranger).json()) == ["subject_id"]
    assert api(stranger).get(saved["content"]).status_code == 404
    assert api(stranger).get("/api/v1/attachments/").json()["results"] == []
    page = f"/attachments/{saved['id']}/"
    assert client.get(page).status_code == 302
    for user, status in ((stranger, 404), (reader, 200)):
        client.force_login(user)
        assert client.get(page).status_code == status


def test_page_attaches_all_files_or_none_and_a_double_tap_attaches_once(client, mechanic, point):
    client.force_login(mechanic)
    url, form = f"/attachments/point/{point.pk}/", {"id": uuid4(), "next": f"/points/{point.pk}/"}
    refused = client.post(url, form | {"file": [upload(), upload(b"text")]}, follow=True)
    assert "Ничего не приложено" in refused.text
    for _ in range(2):
        page = client.post(url, form | {"file": [upload(), upload(PDF, "акт.pdf")]}, follow=True)
    assert Attachment.objects.count() == 2
    assert "акт.pdf" in page.text


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("content", "saved"), [(None, 2), (b"no image", 0)])
def test_a_forms_photos_are_decoded_before_its_transaction(
    client, mechanic, point, monkeypatch, content, saved
):
    locked, format_of = [], images.format_of

    def watched(*arguments):
        locked.append(connection.in_atomic_block)
        return format_of(*arguments)

    monkeypatch.setattr(images, "format_of", watched)
    client.force_login(mechanic)
    defect = {"description": "Обрыв", "opened_on": "2025-06-02"}
    for address, typed in ((f"/attachments/point/{point.pk}/", {}), (f"/points/{point.pk}/defect/", defect)):
        client.post(address, {"id": uuid4(), "form_id": uuid4(), "file": upload(content), **typed})
    assert (locked, Attachment.objects.count()) == ([False, False], saved)
