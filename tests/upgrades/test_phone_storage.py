"""What waited in a phone under a release is shown by today's app, and arrives.

phone-0.1.0.json.gz is that release's whole storage, as [key, value] pairs, after these were entered with no
network: on point 1, cards 1 and 5 (failed, with a photo) and a draft of card 4; on point 2, an event and a
defect.
"""

import gzip
import json
from pathlib import Path

from playwright.sync_api import expect

from maintenance.base.models import Attachment
from maintenance.checks.models import Defect, Entry, Record
from tests.browser.sheet_steps import keep_sheet, reading, readings_of, wait_until_sent
from tests.support.field import take_along

STORAGE = Path(__file__).with_name("phone-0.1.0.json.gz")
REPLACE_STORAGE = """async (rows) => {
    const done = (request, event) => new Promise((resolve) => request.addEventListener(event, resolve));
    const opening = indexedDB.open("sautops");
    await done(opening, "success");
    const items = opening.result.transaction("items", "readwrite").objectStore("items");
    const bytes = ({ base64 }) => Uint8Array.from(atob(base64), (one) => one.charCodeAt(0)).buffer;
    items.clear();
    for (const [key, value] of JSON.parse(rows, (_, value) => (value?.base64 ? bytes(value) : value))) {
        items.put(value, key);
    }
    await done(items.transaction, "complete");
}"""


def storage_for(person, points):
    """With the ids that this database has given."""
    rows = json.loads(gzip.decompress(STORAGE.read_bytes()))
    for key, value in rows:
        key[0] = str(person.pk)
        if key[1] == "point":
            point = points[key[2] - 1]
            key[2] = point.pk
            value.update(id=point.pk, uuid=str(point.uuid))
        elif key[1] == "outbox":
            value["point"] = value["body"]["point"] = points[value["point"] - 1].pk
        elif key[1] == "draft":
            key[2], value["url"] = f"record/{points[0].pk}/4", f"/points/{points[0].pk}/cards/4/"
    return json.dumps(rows)


def test_entries_and_a_draft_of_the_first_release_are_read_offline_and_arrive(
    device, server, mechanic, make_point
):
    coded, programmable = make_point("coded", name="Вх.Н"), make_point("programmable", name="Вых.Ч")
    page = device.open()
    device.sign_in(mechanic)
    take_along(page, 2)
    server.stop()
    page.evaluate(REPLACE_STORAGE, storage_for(mechanic, [coded, programmable]))

    page = device.restart()
    page.goto("/field/")
    expect(page.locator("#outbox-count")).to_have_text("4")
    expect(page.get_by_text("Оборвана перемычка")).to_be_visible()
    page.goto("/field/outbox/")
    page.get_by_role("link", name="Карта 5").click()
    expect(page.locator('[data-verdict="fail"]')).to_contain_text("197,9")
    page.goto("/field/outbox/")
    page.locator(".draft a").click()
    expect(reading(page, "length.loop").locator("input")).to_have_value("10,04")
    rest = {key: value for key, value in readings_of(coded, [4]).items() if key != "length.loop"}
    assert keep_sheet(page, rest) == "pass"

    server.start()
    wait_until_sent(page)
    arrived = [(one.card, one.outcome, str(one.day)) for one in Record.objects.order_by("pk")]
    assert arrived == [(1, "pass", "2026-03-01"), (5, "fail", "2026-03-01"), (4, "pass", "2026-03-01")]
    assert Record.objects.get(card=4).readings["length.loop"] == "10.04"
    assert Attachment.objects.get().subject_id == str(Record.objects.get(card=5).uuid)
    assert Entry.objects.get(type="event", point=programmable).body["serial"] == "0077"
    assert Defect.objects.get(point=programmable).description == "Оборвана перемычка"
