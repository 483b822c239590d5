"""What a phone downloads to open a sheet: the first time, and again with the server stopped.

.venv/bin/python -m benchmarks.sheet_size
"""

import re
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.support.installation import Installation

# In the demo, an uncoded entry point with two generators and three groups: its largest sheets.
SHEET = "/points/10/cards/5/"
TRANSFERRED = """() => ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type))
    .map((entry) => entry.transferSize)"""


def open_sheet(page: Page) -> list[int]:
    page.goto(SHEET)
    page.locator(".reading").first.wait_for()
    sizes: list[int] = page.evaluate(TRANSFERRED)
    return sizes


def main() -> None:
    with tempfile.TemporaryDirectory() as directory, sync_playwright() as playwright:
        sautops = Installation(Path(directory))
        password = re.findall(
            r"Password: (\S+)", sautops.run("demo", "--points", "16", "--years", "1").stdout
        )[0]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with sautops.serving() as (address, _printed):
            # Signed in from another context, so that the measured one starts with an empty cache.
            signing_in = browser.new_page(base_url=address)
            signing_in.goto("/sign-in/")
            signing_in.fill("[name=username]", "mechanic")
            signing_in.fill("[name=password]", password)
            signing_in.keyboard.press("Enter")
            signing_in.wait_for_url("**/work/")
            page = browser.new_page(base_url=address, storage_state=signing_in.context.storage_state())
            first = open_sheet(page)
            page.evaluate("navigator.serviceWorker.ready.then(() => true)")
        again = open_sheet(page)
    print(f"First load:  {sum(first) / 1000:.0f} KB in {len(first)} requests, compressed, headers included")
    print(f"Repeat load: {sum(again) / 1000:.0f} KB, with the server stopped")


if __name__ == "__main__":
    main()
