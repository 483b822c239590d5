"""docs/develop/clauses.md names only what exists."""

import re

from tests.support.installation import ROOT

PAGE = (ROOT / "docs/develop/clauses.md").read_text("utf-8")


def test_each_cited_name_is_defined_in_its_file():
    cited = re.findall(r"\[`(\w+)`\]\(\.\./\.\./(\S+\.py)\)", PAGE)
    assert len(cited) > 50
    for name, path in cited:
        assert re.search(rf"^(def |class )?{name}\b", (ROOT / path).read_text("utf-8"), re.MULTILINE), name


def test_each_cited_test_exists():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    cited = set(re.findall(r"`(test_\w+)`", PAGE))
    assert len(cited) > 40
    assert cited - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE)) == set()
