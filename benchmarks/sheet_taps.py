"""Taps and keystrokes that a visit to a one-generator coded point takes, from home to the last result.

.venv/bin/python -m benchmarks.sheet_taps [CHECKOUT]

A field costs a tap unless the app has put the cursor in it. CHECKOUT is another version to measure.
"""

import json
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from playwright.sync_api import Locator, Page, sync_playwright

from tests.support.installation import ROOT, Installation

VISITS = ((4, 5), (1, 4, 5))
EXAMPLE = json.loads((ROOT / "tests/cases/points.json").read_text("utf-8"))["coded"]
PASSWORD = "invented for the benchmark"
PHONE: dict[str, Any] = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
# Every card is long overdue but for those that were done today.
REGISTER = """
from maintenance.accounts.models import District, Railway, User
from maintenance.checks.register import create_point
from maintenance.registry.stations import create_station
railway = Railway.objects.create(name="Railway")
district = District.objects.create(railway=railway, code="1", name="District", timezone="UTC")
user = User(login="mechanic", name="Mechanic", role="mechanic", district=district)
user.set_password({password!r})
user.save()
admin = User.objects.create(login="admin", name="Admin", role="admin")
done = {{card: str(district.today()) for card in {done!r}}}
station = create_station(by=admin, district=district, name="Station")
create_point(by=admin, station=station, data={point!r} | {{"last_checked": done}})
"""


def walk(page: Page, cards: Sequence[int]) -> Counter[str]:
    cost: Counter[str] = Counter()

    def tap(target: Locator) -> None:
        target.tap()
        cost["taps"] += 1

    good = {key: value for card in cards for key, value in EXAMPLE["good"][str(card)].items()}
    onward, left = page.locator("a.task").first, set(map(str, cards))
    while left:
        tap(onward)
        page.locator("#save").wait_for()
        left -= set(page.url.split("/")[-2].split("-"))
        for row in page.locator(".reading").all():
            value, control = good.get(row.get_attribute("data-key")), row.locator("input")
            if value is True:
                tap(row.locator(".answer").first)
            elif value is not None:
                if not control.evaluate("(input) => input === document.activeElement"):
                    tap(control)
                page.keyboard.type(str(value))
                cost["keystrokes"] += len(str(value))
        tap(page.locator("#save"))
        page.locator('[data-verdict="pass"]').wait_for()
        page.locator('[data-delivery="sent"]').wait_for()
        cost["sheets"] += 1
        onward = page.locator(f'#main a[href$="/cards/{min(left, default=0)}/"]').first
    return cost


def main(checkout: Path = ROOT) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for cards in VISITS:
            with tempfile.TemporaryDirectory() as directory:
                sautops = Installation(Path(directory), checkout)
                done = [] if 1 in cards else ["1"]
                script = REGISTER.format(password=PASSWORD, done=done, point=EXAMPLE["point"])
                for command in (["migrate"], ["shell", "-c", script]):
                    sautops.run(*command).check_returncode()
                with sautops.serving() as (address, _printed):
                    page = browser.new_page(base_url=address, **PHONE)
                    page.goto("/sign-in/?next=/field/%3Ftake")
                    page.fill("[name=username]", "mechanic")
                    page.fill("[name=password]", PASSWORD)
                    page.keyboard.press("Enter")
                    cost = walk(page, cards)
                    page.close()
            figures = ", ".join(f"{name} {cost[name]}" for name in ("sheets", "taps", "keystrokes"))
            print(f"Cards {', '.join(map(str, cards))}: {figures}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
