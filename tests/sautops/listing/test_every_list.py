"""Every list, as a page, as a file and over REST: its number of queries does not depend on its rows."""

import csv
import io
import re

import pytest
from django.db import connection, transaction
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from sautops.api.urls import urlpatterns as rest_routes
from sautops.ui.display import show
from tests.support.lists import fill_every_list
from tests.support.pages import page_routes

# Only a page that does not hold the whole list has to count it.
COUNTING = "SELECT COUNT(*) FROM (SELECT"
# Every other route that takes no argument counts as a list.
NOT_LISTS = {
    *("api:changes", "api:field-clock", "api:field-profile", "api:figures", "api:renewal-progress"),
    *("api:report-suspects", "board", "calendar", "event-station", "field", "figures", "guides", "my-work"),
    *("onboard", "password-change", "profile", "speed-order", "status", "tokens", "trip-plan", "trip-route"),
    *("api:field-day", "api:field-rides", "api:field-spares", "grid-choose", "passport-verify", "signatures"),
    *("search", "figure-report", "api:figure-report-pdf", "api:figure-report-xlsx"),
    *("district-transfer", "devices", "second-factor"),
}
ROUTES = {
    *(
        name
        for name, route in page_routes().items()
        if not route.pattern.converters and not name.endswith(("-new", "field-screen"))
    ),
    *(
        f"api:{route.name}"
        for route in rest_routes
        if not route.pattern.converters
        and hasattr(getattr(route.callback, "cls", None), "get")
        and not route.name.startswith(("export", "schema", "reference"))
    ),
}
# Queries that a page makes once for a kind of record that it has, such as a ride, and not for each row.
# The first time that is shown asks whether its zone must be named.
FOR_KINDS = {"review": 7, "cabinets": 1}
LISTS = sorted(ROUTES - NOT_LISTS)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def admin(django_db_setup, django_db_blocker):
    """The data take seconds to build, so all the tests share them, in a transaction that is rolled back."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield fill_every_list()
        transaction.set_rollback(True)


@pytest.fixture
def ask(db, admin, client):
    """`ask(name, **query)`: the route's answer, and how many queries it took."""
    client.force_login(admin)

    def get(name, **query):
        with CaptureQueriesContext(connection) as captured:
            response = client.get(reverse(name), query)
            response.content_read = response.getvalue()
        return response, sum(not made["sql"].startswith(COUNTING) for made in captured)

    return get


def rows_of(response):
    """None for what is no list."""
    if response["Content-Type"] == "application/json":
        return response.json()["results"] if "next" in response.json() else None
    return response.context["listing"]["rows"] if "listing" in (response.context or ()) else None


@pytest.mark.parametrize("name", LISTS)
def test_list_takes_as_many_queries_for_many_rows_as_for_one(ask, name):
    response, queries = ask(name)
    rows = rows_of(response)
    assert rows is not None, "If this is no list, name it in NOT_LISTS."
    assert len(rows) >= 2, "Give it two rows in fill_every_list."
    assert 0 <= queries - ask(name, limit=1)[1] <= FOR_KINDS.get(name, 0)


@pytest.mark.parametrize("name", [name for name in LISTS if not name.startswith("api:")])
def test_export_takes_no_more_queries_than_a_page_of_one_row(ask, name):
    response, queries = ask(name, export="csv")
    assert response["Content-Type"].startswith("text/csv")
    assert queries <= ask(name, limit=1)[1] + FOR_KINDS.get(name, 0)


@pytest.mark.parametrize("name", sorted(NOT_LISTS))
def test_what_is_left_out_is_no_list(ask, name):
    assert rows_of(ask(name)[0]) is None


# Tick boxes, and one column that stands for two of the file.
ONLY_ON_SCREEN = {"review": {"Выбор", "Отклонения и недочёты"}}
# A column of buttons.
ONLY_ON_SCREEN |= {key: {"Отмена"} for key in ("absences", "plan-approvals", "postponements")}


@pytest.mark.parametrize("name", [name for name in LISTS if not name.startswith("api:")])
def test_export_holds_the_rows_and_the_cells_that_were_on_screen(ask, name):
    page = ask(name, limit=20)[0].context["listing"]
    text = ask(name, **QueryDict(page["csv_url"][1:]).dict())[0]
    heads, *lines = csv.reader(io.StringIO(text.content_read.decode("utf-8-sig"), newline=""), delimiter=";")
    assert len(lines) >= len(page["rows"])
    assert not [head for head in heads if re.search(r"[a-z][._][a-z]", head)], "Head it in words."
    for row, line in zip(page["rows"], lines, strict=False):
        for cell in (cell for cell in row if cell.column.label not in ONLY_ON_SCREEN.get(name, ())):
            written = line[heads.index(cell.column.label)].removeprefix("'")
            with timezone.override("Europe/Moscow"):
                assert written == ("" if cell.value is None else show(cell.value)), cell.column.label
