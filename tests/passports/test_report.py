"""The monthly report, for March 2026."""

import io
from datetime import datetime
from decimal import Decimal
from uuid import uuid4

import openpyxl
import pytest
from django.db import IntegrityError, transaction

from maintenance.accounts.models import Crew, District, Railway, User
from maintenance.checks.defect_handling import close_defect, open_defect
from maintenance.planning import recount
from maintenance.planning.trips import Passing, Ride, create_trip
from maintenance.registry.stations import create_station
from passports.models import IssuedReport
from passports.report import files, issuing, sources
from passports.report.drawing import draw
from passports.report.scope import Scope
from tests.support.documents import pdf_pages
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend, switching, void
from tests.support.plans import PAPER, go_to, march, planned, replan  # noqa: F401
from tests.support.rest import API, all_rows

pytestmark = pytest.mark.slow

MARCH = {"since": "2026-03-01", "until": "2026-03-31"}
FORMULA = '=HYPERLINK("http://x.example","<b>1</b>")'


@pytest.fixture
def month(request, root, supervisor, district, other_district, make_point):
    """On 3 April. Gives a crew's point that has done card 5 on time; the other two have no crew."""
    move_clock = request.getfixturevalue("go_to")
    crew = Crew.objects.create(district=district, name="Северная")
    station = create_station(by=root, district=district, name="Лесная", crew=crew)
    far = create_station(by=root, district=other_district, name="Дальняя")
    own, _far = (
        make_point(station=one, commissioned_on="2020-01-01", last_checked=PAPER) for one in (station, far)
    )
    other = request.getfixturevalue("planned")
    move_clock("2026-04-03")
    own.passed = record(root, own, 5, "2026-03-18")
    record(root, other, 5, "2026-03-19", LOW_SUPPLY)
    found, _ = open_defect(by=root, id=uuid4(), point=own, opened_on=march(5), description=FORMULA)
    close_defect(by=root, defect=found, closed_on=march(6), remedy="Закреплён")
    switching(root, other, "2026-03-25T10:00", off=True)
    switching(root, other, "2026-03-26T11:30", off=False)
    ride = Ride(day=march(10), points=[Passing(point=other, mark="received")])
    create_trip(by=root, id=uuid4(), card=2, direction="odd", ride=ride)
    return own


@pytest.fixture
def unprinted(monkeypatch):
    monkeypatch.setattr(issuing, "report_pdf", lambda document: b"%PDF-")


@pytest.fixture
def issue(api, supervisor):
    return lambda by=supervisor, **body: api(by).post(f"{API}figures/reports/", MARCH | body)


def sheets_of(response):
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.values) for sheet in book}


def text_of(response):
    return " ".join(pdf_pages(response.content))


def test_every_number_equals_its_list_its_sheet_and_its_breakdown(month, root, client, api):
    client.force_login(root)
    rest, planned_counts = api(root), []
    for place in ({"crew": month.station.crew_id}, {"district": "ШЧ-1"}, {}):
        query = place | MARCH
        page = client.get("/figures/report/", query).context
        report = page["document"].report
        numbers, links = (
            report.numbers,
            dict(zip(report.numbers, [row[2] for row in page["numbers"]], strict=True)),
        )
        for key in numbers.keys() - {"planned", "done", "undone", "hours_off"}:
            assert client.get(links[key]).context["listing"]["count"] == numbers[key], (place, key)
        items = all_rows(rest, "plan-items/", **query)
        done = sum(bool(item["done_on"]) for item in items)
        assert [numbers[key] for key in ("planned", "done", "undone")] == [
            len(items),
            done,
            len(items) - done,
        ]
        downtimes = all_rows(rest, "figures/downtimes/", **query)
        assert numbers["hours_off"] == sum(Decimal(row["hours"]) for row in downtimes)

        sheets = sheets_of(rest.get(f"{API}figures/report.xlsx", query))
        named = {
            "done": "Выполнено",
            "undone": "Не выполнено",
            "terms": "Сроки",
            "overdue_at_end": "Просрочено",
        }
        named |= {
            "failures": "Отступления",
            "mended": "Устранено",
            "switch_offs": "Выключения",
            "rides": "Поездки",
        }
        assert {key: len(sheets[name]) - 1 for key, name in named.items()} == {
            key: numbers[key] for key in named
        }
        assert [row[1] for row in sheets["Итоги"][-len(numbers) :]] == list(numbers.values())
        for breakdown, column in (("parts", 4), ("cards", 6)):
            rows = report.sections[breakdown].rows.values()
            sums = [sum(row[place] for row in rows) for place in (1, 2, column)]
            assert sums == [numbers[key] for key in ("planned", "done", "overdue_at_end")]
        planned_counts.append((numbers["planned"], numbers["overdue_at_end"], numbers["rides"]))

    assert planned_counts == [(3, 1, 0), (6, 3, 1), (6, 5, 1)]
    assert all(numbers.values())
    total = rest.get(f"{API}figures/", MARCH).json()["total"]
    for key in ("terms", "overdue_at_end", "failures", "mended", "hours_off"):
        assert str(total[key]) == str(numbers[key])
    assert ("ШЧ-1", "Озёрная", "Вх.Н", 5, datetime.fromisoformat("2026-03-20"), 11) in [
        row[:6] for row in sheets["Просрочено"]
    ]
    assert FORMULA in sheets["Отступления"][1]


def test_an_issue_is_kept_and_the_next_tells_what_has_changed(month, issue, api, root, reader):
    now = f"{API}figures/report.pdf?district=ШЧ-1&since=2026-03-01&until=2026-03-31"
    first, again, client = issue(), issue(root, district="ШЧ-1"), api(reader)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    kept = f"{API}figures/reports/{first.json()['id']}/report"
    pdf, sheets = client.get(f"{kept}.pdf"), sheets_of(client.get(f"{kept}.xlsx"))
    assert client.get(now).content == pdf.content
    for words in (
        "за март 2026 г.",
        "Выпуск № 1 от 03.04.2026 10:00",
        "Составил: ШНС / Образцов О. О.",
        "Начальник дистанции",
    ):
        assert words in text_of(pdf)
    assert FORMULA in text_of(pdf)

    void(root, month.passed)
    District.objects.filter(code="ШЧ-1").update(name="Новая")
    User.objects.update(name="Иной")
    draft = text_of(client.get(now))
    assert "Черновик: отчёт не выпущен. Отличается от выпуска № 1" in draft
    assert "Итоги Просрочено на конец периода 3 4" in draft
    second = issue().json()
    told = [tuple(change.values()) for change in second["changes"]]
    assert second["number"] == 2
    assert ("Заголовок", "Дистанция", "Озёрная", "Новая") in told
    assert (
        "Все проверки",
        "Лесная, Вх.Н, карта 5, дата 18.03.2026",
        "Результат: В норме",
        "исключено",
    ) in told
    assert any(
        row[:3] == ("Просрочено на конец периода", "Лесная, Вх.Н, карта 5, срок 20.03.2026", "не было")
        for row in told
    )
    assert (client.get(f"{kept}.pdf").content, sheets_of(client.get(f"{kept}.xlsx"))) == (pdf.content, sheets)
    with pytest.raises(IntegrityError), transaction.atomic():
        IssuedReport.objects.update(text="")


def test_only_what_bears_on_the_period_changes_its_report(request, month, issue, unprinted, root):
    issue()
    request.getfixturevalue("go_to")("2026-04-20")
    switching(root, month, "2026-04-19T10:00", off=True)
    record(root, month, 5, "2026-04-18", LOW_SUPPLY)
    assert issue().status_code == 200
    amend(root, month.passed, month, on="2026-03-17")
    [moved] = [row for row in issue().json()["changes"] if row["section"] == "Все проверки"]
    assert (moved["was"], moved["now"]) == ("Дата: 18.03.2026", "Дата: 17.03.2026")
    record(root, month, 4, "2026-03-20")
    assert {"section": "Итоги", "row": "Выполнено по плану", "was": "1", "now": "2"} in issue().json()[
        "changes"
    ]


def test_two_who_issue_at_once_make_one_issue(point, supervisor, engineer, district, monkeypatch):
    scope, rivals = Scope(district.railway, district, None, march(1), march(31)), [engineer]

    def printing(document):
        if rivals:
            issuing.issue_report(by=rivals.pop(), scope=scope)
        return b"%PDF-"

    monkeypatch.setattr(issuing, "report_pdf", printing)
    issued, is_new = issuing.issue_report(by=supervisor, scope=scope)
    assert (issued, issued.issued_by, is_new) == (IssuedReport.objects.get(), engineer, False)


def test_a_month_that_has_not_ended_says_so_and_counts_nothing_ahead(request, supervisor, api):
    request.getfixturevalue("planned")
    sheets = sheets_of(api(supervisor).get(f"{API}figures/report.xlsx", MARCH))
    assert ("Период не закончен: данные на 02.03.2026.", None) in sheets["Итоги"]
    assert (len(sheets["Не выполнено"]), len(sheets["Просрочено"])) == (4, 1)


def test_paper_holds_the_longest_overdue_and_says_how_many_there_are(month, root, railway, monkeypatch):
    monkeypatch.setattr(files, "MOST_PRINTED_ROWS", 4)
    recount.recount_all()
    report = draw(root, Scope(railway, None, None, march(1), march(31)))
    text = " ".join(pdf_pages(files.report_pdf(files.Document(report))))
    listed = text.partition("5. Просрочено")[2].partition("6. Выявленные")[0]
    assert "Показаны первые 4 из 5" in listed
    assert listed.count("20.03.2026") == 4


def test_a_railways_report_is_for_the_railways_people(issue, unprinted, make_user, railway, supervisor, api):
    chief, reader = (make_user(role, railway=railway) for role in ("supervisor", "reader"))
    foreign = make_user("admin", railway=Railway.objects.create(name="Иная"))
    answers = [issue(by, railway=railway.name) for by in (supervisor, reader, foreign, chief)]
    assert [answer.status_code for answer in answers] == [403, 403, 400, 201]
    address = f"{API}figures/reports/{answers[-1].json()['id']}/report.xlsx"
    assert [api(by).get(address).status_code for by in (supervisor, reader, foreign)] == [404, 200, 404]
    assert api(foreign).get(f"{API}figures/report.xlsx", {"district": "ШЧ-1"}).status_code == 400
    assert api(supervisor).get(f"{API}figures/report.xlsx", {"railway": railway.name}).status_code == 403


def test_bad_input_is_refused_by_its_field(point, other_district, root, api, client, monkeypatch):
    crew = Crew.objects.create(district=other_district, name="Чужая")
    Railway.objects.create(name="Иная")
    monkeypatch.setattr(sources, "MOST_ROWS", 0)
    client.force_login(root)
    for query, field in [
        ({"since": "2026-03-02", "until": "2026-03-01"}, "since"),
        ({"since": "2199-01-01"}, "since"),
        ({"until": "2199-01-01"}, "until"),
        ({"since": "1990-01-01", "until": "2026-03-01"}, "since"),
        ({"until": "2026-02-30"}, "until"),
        ({"crew": crew.pk}, "crew"),
        ({"railway": "Иная"}, "district"),
        ({"district": ""}, "district"),
        # Too many rows.
        (MARCH, "since"),
    ]:
        whole = {"district": "ШЧ-1"} | query
        assert list(api(root).get(f"{API}figures/report.pdf", whole).json()) == [field], query
        page = client.get("/figures/report.pdf", whole, follow=True)
        assert (page.status_code, list(page.context["form"].errors)) == (400, [field]), query


def test_a_report_is_not_issued_while_points_are_being_counted(make_point, issue, monkeypatch):
    monkeypatch.setattr(recount, "MOST_WHILE_WAITING", 1)
    monkeypatch.setattr(sources, "MOST_ROUNDS", 1)
    for name in "12":
        make_point(name=name)
    assert issue().status_code == 409
    assert not IssuedReport.objects.exists()
