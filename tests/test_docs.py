"""The docs' links lead somewhere, their indexes are whole, and they name the commands' real options."""

import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
from django.core.management import get_commands, load_command_class

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
FOLDERS = ["develop", "integrate", "operate", "use"]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
OWN_COMMANDS = sorted(
    name for name, app in get_commands().items() if not app.startswith(("django", "rest_", "drf_"))
)


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def links_of(page):
    """Its relative links, as (file, anchor)."""
    targets = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in targets]


def anchors_of(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def options_of(command):
    actions = command.create_parser("sautops", "any")._actions
    return {option for action in actions for option in action.option_strings if option.startswith("--")}


def test_every_relative_link_and_anchor_resolves():
    broken = [
        f"{page.relative_to(ROOT)}: {file}#{anchor}"
        for page in PAGES
        for file, anchor in links_of(page)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert broken == []


def test_docs_have_a_folder_for_each_reader_and_the_readme_lists_them():
    assert {path.name for path in DOCS.glob("[!.]*")} == {*FOLDERS, "images"}
    listed = {file for file, _anchor in links_of(ROOT / "README.md")}
    assert {DOCS / folder / "README.md" for folder in FOLDERS} <= listed


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_page_is_in_its_folders_index(folder):
    index = DOCS / folder / "README.md"
    listed = {file for file, _anchor in links_of(index)}
    assert set(index.parent.rglob("*.md")) - listed == {index}


@pytest.mark.parametrize("name", OWN_COMMANDS)
def test_command_is_documented_with_exactly_its_own_options(name):
    command = load_command_class(get_commands()[name], name)
    # What it inherits from Django is in Django's manual.
    parent = next(kind for kind in type(command).__mro__ if kind.__module__.startswith("django."))
    own = options_of(command) - options_of(parent())
    usages = re.findall(rf"`sautops {name}\b([^`]*)`", prose_of(DOCS / "operate/commands.md"))
    assert usages
    assert set(re.findall(r"--[\w-]+", " ".join(usages))) == own


def test_python_names_for_outside_use_exist():
    text = (ROOT / "docs/integrate/python.md").read_text("utf-8")
    names = re.findall(r"`((?:sautops|maintenance)\.[\w.]+)`", text)
    assert len(names) > 10
    assert [name for name in names if resolve_name(name) is None] == []
