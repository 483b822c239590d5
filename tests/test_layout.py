"""The same areas everywhere, and no folder too full to take in."""

import pytest

from tests.support.installation import ROOT

AREAS = {"accounts", "registry", "checks", "planning", "lifecycle", "exchange", "passports"}
MOST_MODULES = 20


@pytest.mark.parametrize(
    ("place", "others"),
    [
        ("sautops/web", {"home"}),
        ("sautops/api", set()),
        ("templates", {"home", "ui", "django"}),
    ],
)
def test_folders_are_the_areas(place, others):
    files = [
        file.relative_to(ROOT / place)
        for kind in ("py", "html")
        for file in ROOT.glob(f"{place}/*/**/*.{kind}")
    ]
    found = {file.parts[0] for file in files}
    assert found == AREAS | others


def test_translations_are_kept_by_area():
    assert {path.stem for path in ROOT.glob("locale/ru/*.po")} == AREAS | {"home", "norms", "common"}


def test_no_folder_of_the_site_holds_too_many_modules():
    counts = {
        path.parent: len(list(path.parent.glob("*.py"))) for path in ROOT.glob("sautops/**/__init__.py")
    }
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES} == {}
