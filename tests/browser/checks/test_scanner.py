"""A printed label opens its point from inside the app."""

import subprocess

import pytest
from PIL import Image
from playwright.sync_api import expect

from passports.labels import labels_pdf
from tests.support.field import Phone, StoppableServer
from tests.support.files import image_bytes

CAMERA_SIZE = (640, 480)


@pytest.fixture
def label(transactional_db, station, point, tmp_path):
    """The corner of the printed sheet, made under a name that the server no longer has."""
    pdf = labels_pdf(station, "https://old-name.example")
    subprocess.run(
        ["pdftoppm", "-r", "100", "-png", "-singlefile", "-", tmp_path / "sheet"], input=pdf, check=True
    )
    return Image.open(tmp_path / "sheet.png").crop((0, 0, *CAMERA_SIZE))


def test_camera_and_photo_open_the_point_with_the_server_stopped(
    browser, browser_errors, tmp_path, label, mechanic
):
    # Chromium plays this file as its camera.
    label.convert("RGB").save(tmp_path / "camera.mjpeg", "JPEG", quality=95)
    camera = [
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-video-capture={tmp_path / 'camera.mjpeg'}",
    ]
    server = StoppableServer()
    phone = Phone(browser.browser_type, tmp_path / "profile", server, browser_errors, camera)
    try:
        page = phone.open()
        phone.sign_in(mechanic)
        page.goto("/field/?take")
        page.locator("#ready").wait_for()
        server.stop()

        page.get_by_role("link", name="Сканер").click()
        page.get_by_text("Камера недоступна").wait_for()
        photo = page.get_by_label("Считать этикетку с фото")
        photo.set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": image_bytes("PNG")})
        page.get_by_text("На фото не найден код").wait_for()
        label.save(tmp_path / "photo.png")
        photo.set_input_files(tmp_path / "photo.png")
        page.get_by_role("heading", name="Вх.Н").wait_for()

        phone.context.grant_permissions(["camera"])
        page.goto("/field/scan/")
        page.get_by_role("heading", name="Вх.Н").wait_for()
        expect(page.locator("a.task")).to_have_count(5)
    finally:
        phone.close()
        server.stop()


def test_a_late_refusal_of_the_camera_leaves_what_is_said_of_a_photo(phone, sign_in, mechanic):
    phone.add_init_script("navigator.mediaDevices.getUserMedia = () => new Promise((_, no) => (refuse = no))")
    sign_in(phone, mechanic)
    phone.goto("/field/scan/")
    photo = {"name": "a.png", "mimeType": "image/png", "buffer": image_bytes("PNG")}
    phone.get_by_label("Считать этикетку с фото").set_input_files(photo)
    phone.get_by_text("На фото не найден код").wait_for()
    phone.evaluate("refuse()")
    phone.get_by_text("Камера недоступна").wait_for()
    expect(phone.get_by_text("На фото не найден код")).to_be_visible()
