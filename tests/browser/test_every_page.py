"""Every page, with data in it: accessible, as narrow as a phone, and in one language."""

import re
from importlib.resources import files
from itertools import cycle

from django.apps import apps
from django.conf import settings
from django.core import serializers
from django.utils.translation.trans_real import translation

from maintenance.accounts.models import User
from maintenance.exchange.reading.headings import all_kinds
from sautops.web.accounts.setup import setup_path
from tests.support.browser import DESKTOP, PHONE
from tests.support.pages import demo_district, page_addresses

AXE = (files("axe_playwright_python") / "axe.min.js").read_text("utf-8")
RUN_AXE = """async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
    return violations.filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 120)} ${nodes[0].failureSummary}`);
}"""
# All that a reader can meet, folded or not, but for code and what is marked as another language.
WORDING = """() => {
    const copy = document.body.cloneNode(true);
    const { lang } = document.documentElement;
    const others = `script, noscript, code, datalist, [name=timezone], [lang]:not([lang=${lang}])`;
    for (const other of copy.querySelectorAll(others)) other.remove();
    return [document.title, ...[...copy.querySelectorAll("*")].flatMap((element) => [
        ...["aria-label", "title", "placeholder", "alt"].map((name) => element.getAttribute(name) ?? ""),
        ...[...element.childNodes].filter((node) => node instanceof Text).map((node) => node.data),
    ])].join(" ");
}"""
THEMES = ("light", "dark", "contrast")
RUSSIAN_WORD = re.compile(r"[А-Яа-яЁё]{3,}")
# Capitals alone are PDF, REST and the like; jumpers are named by single letters.
ENGLISH_WORD = re.compile(r"\b[A-Za-z][a-z]{2,}\b")
NAMES = {"sautops", "English", "Русский", "Caps", "Lock", "Outlook", "Google", "Asia", "Yekaterinburg"}
NAMES |= {"Chrome", "Edge", "Firefox", "Safari", "Linux"}
KEYS = {"Tab", "Enter"}
LATIN_DATA = {"jpg", "csv", "admin", "mechanic", "supervisor", "engineer", "reader", "asu"}


def known_russian():
    """What stays Russian on an English page: the data, markings on equipment, and the headings of files."""
    models = [model for model in apps.get_models() if model.__module__.startswith("maintenance")]
    rows = (row for model in models if model.__name__ != "Message" for row in model._base_manager.all())
    source = " ".join(map(str, translation("ru")._catalog.keys()))
    source += " ".join(f" {column.heading}" for kind in all_kinds() for column in kind.columns)
    return set(RUSSIAN_WORD.findall(serializers.serialize("json", rows) + source)) | NAMES


def language_faults(page, language, russian=frozenset()):
    text = page.evaluate(WORDING)
    if language == "ru":
        foreign = set(ENGLISH_WORD.findall(text)) - NAMES - KEYS - LATIN_DATA
    else:
        foreign = set(RUSSIAN_WORD.findall(text)) - russian
    return [f"not in {language}: {sorted(foreign)}"] if foreign else []


def access_faults(page, theme):
    page.evaluate("(theme) => { document.documentElement.dataset.theme = theme; }", theme)
    page.evaluate(AXE)
    return [f"{theme}: {violation}" for violation in page.evaluate(RUN_AXE)]


def width_faults(page):
    page.set_viewport_size(PHONE["viewport"])
    width = page.evaluate("document.documentElement.scrollWidth")
    return [f"{width} px wide"] if width > PHONE["viewport"]["width"] else []


def visit(page, address, screen, status=200):
    page.set_viewport_size(screen["viewport"])
    assert page.goto(address).status == status, address
    assert page.url.endswith(address)
    page.wait_for_selector("main h1", state="attached")


def test_every_page_is_accessible_fits_a_phone_and_keeps_to_one_language(open_page, sign_in):
    person, page, faults = demo_district(), open_page(service_workers="block"), []
    addresses = [address for variants in page_addresses(person).values() for address in variants]
    # Pages share their parts, so each takes the next of the six looks, and not all of them.
    looks = cycle([(screen, theme) for screen in (PHONE, DESKTOP) for theme in THEMES])
    root = User.objects.get(login="admin")

    def enter(address, screen):
        sign_in(page, root if address.startswith(("/administration/", "/cards/periods/")) else person)
        visit(page, address, screen)

    for address, (screen, theme) in zip(addresses, looks, strict=False):
        enter(address, screen)
        found = access_faults(page, theme) + width_faults(page) + language_faults(page, "ru")
        faults += [f"{address} {fault}" for fault in found]

    User.objects.update(language="en")
    # Another device: the first has kept the sheets that it took to the field in Russian.
    page, russian = open_page(service_workers="block"), known_russian()
    # A message keeps the language in which it was written, and the user guide is in Russian.
    for address in (address for address in addresses if not address.startswith(("/inbox/", "/manual/"))):
        enter(address, PHONE)
        faults += [
            f"{address} {fault}" for fault in width_faults(page) + language_faults(page, "en", russian)
        ]
    assert not faults, "\n".join(faults)


def test_pages_before_signing_in_pass_too(desktop, live_server):
    pages = [(setup_path(), 200), ("/sign-in/", 200), ("/setup/old/", 403), ("/nowhere/", 404)]
    for language, theme in zip(("ru", "ru", "en"), THEMES, strict=True):
        cookie = {"name": settings.LANGUAGE_COOKIE_NAME, "value": language, "url": live_server.url}
        desktop.context.add_cookies([cookie])
        for address, status in pages:
            visit(desktop, address, PHONE, status)
            found = access_faults(desktop, theme) + width_faults(desktop)
            assert not found + language_faults(desktop, language, NAMES), address


def test_each_check_notices_a_spoilt_page(desktop):
    visit(desktop, "/sign-in/", PHONE)
    desktop.evaluate("""() => {
        document.querySelector("label").remove();
        Object.assign(document.querySelector("h1"), { textContent: "Welcome" }).style.width = "400px";
    }""")
    assert "label" in access_faults(desktop, "light")[0]
    assert width_faults(desktop)
    assert language_faults(desktop, "ru") == ["not in ru: ['Welcome']"]
    assert "Пароль" in language_faults(desktop, "en")[0]
