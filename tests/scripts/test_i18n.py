import gettext

import pytest

from scripts.i18n import catalogue
from scripts.i18n.extract import Msgid, used_msgids

YES = 'msgid "Yes"\nmsgstr "Да"\n'


@pytest.fixture
def project(tmp_path):
    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        return tmp_path

    return write


def compiled(root, domain):
    with (root / catalogue.COMPILED_DIR / f"{domain}.mo").open("rb") as file:
        return gettext.GNUTranslations(file)


def test_messages_are_found_in_python_templates_and_javascript(project):
    root = project(
        {
            "sautops/a.py": 'phrase("One", n=1); pgettext_lazy("card", "Two")',
            "sautops/b.py": 'ngettext("Day", "Days", n); _(variable)',
            "templates/a.html": '{% translate "It\'s" %}',
            "templates/b.html": "{% blocktranslate %}Hi {{ name }}{% endblocktranslate %}",
            "static/js/a.js": 'const a = `${gettext("Three")}`; pgettext("key", "Four");',
        }
    )
    assert set(used_msgids(root)) == {
        *map(Msgid, ["One", "It's", "Hi %(name)s", "Three"]),
        Msgid("Two", "card"),
        Msgid("Four", "key"),
        Msgid(("Day", "Days")),
    }


def test_messages_are_found_where_babel_alone_would_miss_them(project):
    root = project(
        {
            "sautops/a.py": """f"{_('One')}: {n}"; phrase("Two", of=join(phrase("Three")))""",
            "templates/a.html": '<p>\n    <b>\n  {% translate "Four" %}',
        }
    )
    assert used_msgids(root) == [*map(Msgid, ["One", "Two", "Three", "Four"])]


def test_a_translation_may_not_drop_a_placeholder(project):
    entry = 'msgid "Hi %(name)s"\nmsgstr "Привет"\n'
    (found,) = catalogue.faults(project({"sautops/a.py": '_("Hi %(name)s")', "locale/ru/a.po": entry}))
    assert "placeholders differ" in found


@pytest.mark.parametrize(
    ("entries", "fault"),
    [
        ("", "missing"),
        ('msgid "Yes"\nmsgstr ""\n', "missing"),
        (YES + 'msgid "No"\nmsgstr "Нет"\n', "unused"),
        (YES + YES, "already in a.po"),
        ('msgid "Yes"\nmsgstr "Да, %(name)s"\n', "placeholders differ"),
    ],
)
def test_check_finds_each_kind_of_fault(project, entries, fault):
    (found,) = catalogue.faults(project({"sautops/a.py": '_("Yes")', "locale/ru/a.po": entries}))
    assert fault in found


def test_tidy_drops_unused_entries_and_exact_repeats(project):
    unused = 'msgid "No"\nmsgstr "Нет"\n'
    root = project({"sautops/a.py": '_("Yes")', "locale/ru/a.po": YES + unused, "locale/ru/b.po": YES})
    catalogue.tidy(root)
    assert [path.read_text("utf-8") for path in sorted(root.glob("locale/ru/*"))] == [YES, ""]


def test_files_merge_and_the_browser_gets_only_its_own_messages(project):
    days = 'msgid "day"\nmsgid_plural "days"\nmsgstr[0] "день"\nmsgstr[1] "дня"\nmsgstr[2] "дней"\n'
    root = project({"static/js/a.js": 'gettext("Yes")', "locale/ru/a.po": YES, "locale/ru/b.po": days})
    catalogue.compile_catalogue(root)
    site, browser = compiled(root, "django"), compiled(root, "djangojs")
    assert [site.ngettext("day", "days", n) for n in (21, 3, 11)] == ["день", "дня", "дней"]
    assert (site.gettext("Yes"), browser.gettext("Yes"), browser.ngettext("day", "days", 1)) == (
        "Да",
        "Да",
        "day",
    )
