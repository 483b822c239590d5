"""Issued reports for the tests of every page, list and route, and a sound request for each route."""

from datetime import timedelta
from unittest.mock import patch

from maintenance.checks.events import EventEntry, record_event
from passports.report.issuing import issue_report
from passports.report.scope import Scope
from tests.support.rest import Call

REPORT_RIGHTS = {
    "list_overdue": ("reader", 200, 200),
    "monthly_report_pdf": ("reader", 200, 200),
    "monthly_report_xlsx": ("reader", 200, 200),
    "list_issued_reports": ("reader", 200, 200),
    "issue_monthly_report": ("supervisor", 201, 400),
    "read_issued_report": ("reader", 200, 404),
    "issued_report_pdf": ("reader", 200, 404),
    "issued_report_xlsx": ("reader", 200, 404),
}


@patch("passports.report.issuing.report_pdf", lambda document: b"%PDF-")
def issue_unprinted(by, district, day):
    """Hundreds of tests share it, and none of them opens the PDF."""
    return issue_report(by=by, scope=Scope(district.railway, district, None, day, day))[0]


def make_overdue(by, point):
    yesterday = point.district.today() - timedelta(1)
    record_event(by=by, entry=EventEntry(point=point, kind="wiring", occurred_on=yesterday))


def report_calls(district, by):
    issued = f"figures/reports/{issue_unprinted(by, district, district.today()).uuid}/"
    wish = {"district": district.code, "since": "2025-03-01", "until": "2025-03-31"}
    return {
        "list_overdue": Call("GET", "figures/overdue/"),
        "monthly_report_pdf": Call("GET", "figures/report.pdf"),
        "monthly_report_xlsx": Call("GET", "figures/report.xlsx"),
        "list_issued_reports": Call("GET", "figures/reports/"),
        "issue_monthly_report": Call("POST", "figures/reports/", wish),
        "read_issued_report": Call("GET", issued),
        "issued_report_pdf": Call("GET", f"{issued}report.pdf"),
        "issued_report_xlsx": Call("GET", f"{issued}report.xlsx"),
    }
