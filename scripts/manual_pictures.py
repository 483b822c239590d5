"""Takes a picture for each page of the user guide, into static/manual/, and the README's."""

import re
import shutil
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.support.installation import ROOT, Installation

# The guide's page: who is signed in, the address, and the screen's width and height.
PICTURES = {
    "first-day": ("engineer", "/imports/new/", 1100, 700),
    "mechanic": ("mechanic", "/points/10/cards/5/", 360, 700),
    "supervisor": ("supervisor", "/board/?crews=all", 1280, 800),
    "engineer": ("engineer", "/points/2/", 1280, 800),
    "reader": ("reader", "/points/2/passport/", 1280, 800),
    "admin": ("admin", "/administration/people/", 1280, 700),
}
GAP = 24


def signed_in(browser: Browser, site: str, login: str, password: str) -> Page:
    page = browser.new_context(base_url=site, locale="ru-RU").new_page()
    page.goto("/sign-in/")
    page.fill("[name=username]", login)
    page.fill("[name=password]", password)
    page.keyboard.press("Enter")
    page.wait_for_url(lambda address: "sign-in" not in address)
    return page


def take(page: Page, address: str, width: int, height: int) -> Image.Image:
    page.set_viewport_size({"width": width, "height": height})
    response = page.goto(address, wait_until="networkidle")
    if not (response and response.ok):
        raise SystemExit(f"{address} does not open.")
    if "/cards/" in address:
        page.locator('.reading[data-key="supply_v"] input').fill("190")
        page.keyboard.press("Tab")
        page.get_by_text("Не в норме").first.wait_for()
        page.evaluate("scrollTo(0, 0)")
    return Image.open(BytesIO(page.screenshot()))


def side_by_side(left: Image.Image, right: Image.Image) -> Image.Image:
    both = Image.new("RGB", (left.width + GAP + right.width, min(left.height, right.height)), "white")
    both.paste(left)
    both.paste(right, (left.width + GAP, 0))
    return both


def main() -> None:
    folder = ROOT / "static" / "manual"
    folder.mkdir(exist_ok=True)
    with TemporaryDirectory() as data, sync_playwright() as playwright:
        installation = Installation(Path(data))
        [password] = re.findall(r"Password: (\S+)", installation.run("demo").stdout)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with installation.serving() as (site, _printed):
            taken = {
                name: take(signed_in(browser, site, login, password), address, width, height)
                for name, (login, address, width, height) in PICTURES.items()
            }
    for name, picture in taken.items():
        picture.save(folder / f"{name}.webp", quality=80)
    side_by_side(taken["supervisor"], taken["mechanic"]).save(
        ROOT / "docs/images/overview.png", optimize=True
    )


if __name__ == "__main__":
    main()
