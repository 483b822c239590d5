"""Every address, by GET and by POST, as each role, as another district's administrator and as nobody.

A new page needs its name in `PAGES`, and its arguments in tests/support/pages.py.
A new REST route needs a call in tests/support/rest.py, and its rights in api/test_access.py.
"""

import re

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import resolve, reverse
from drf_spectacular.generators import SchemaGenerator

from maintenance.accounts.models import District, Railway, Role, User
from maintenance.registry.models import Point, Station
from sautops.urls import urlpatterns
from tests.support.pages import addresses_of, demo_district
from tests.support.rest import API
from tests.support.transfers import take_over_a_station

pytestmark = pytest.mark.slow

# Each may do all that those before may. "root" administers everything; "owner" is none of these.
RANKS = ["nobody", *Role.values, "root", "owner"]
# (who may GET, who may POST): route names. The POST is empty, so it tries the page's gate, not its form.
PAGES = {
    ("nobody", "nobody"): """calendar-feed field field-screen health js-words manifest metrics readiness
        service-worker session set-language setup sign-in sign-in-code sign-out""",
    ("reader", "reader"): """attach attachment board bundle bundle-new bundle-place bundle-zip bundles
        cabinets calendar defects due events figure-downtimes figure-failures figure-terms figures guide
        guides home import-template inbox inbox-read passport passport-pdf password-change periods plans point
        point-changes point-history point-label point-trends points printout profile record records
        sheet-blank station station-labels stations tokens trip trip-act trips watch-list
        station-dossier station-dossier-pdf station-dossier-zip
        renewal renewal-candidates renewals station-commissioning unit unit-journal units
        continuation-pdf passport-verify station-continuations
        figure-overdue figure-report-pdf figure-report-xlsx issued-report issued-report-pdf
        issued-report-xlsx issued-reports station-routes transfer-act transfers
        manual manual-page search onboard reports switch-off-requests tool tools
        figure-points figure-undated absences plan-approvals plan-approved plan-work postponements
        devices second-factor""",
    ("reader", "mechanic"): "defect",
    ("reader", "supervisor"): """figure-report plan-month plan-ride plan-visit plan-year report
        switch-off-request""",
    ("mechanic", "mechanic"): """defect-new defect-withdraw event-new event-station my-work printout-place
        record-comment sheet station-place trip-marks trip-process trip-route unit-bench unit-new
        record-sign report-new signatures switch-off-request-new unit-correct""",
    ("supervisor", "supervisor"): """entry-void import-new imports plan-days record-amend record-countersign
        report-correct switch-correct review switch-off switch-on trip-cancel trip-move trip-plan
        route route-delete route-new routes
        absence-new absence-withdraw plan-approval-withdraw plan-approve plan-times postponement-withdraw
        unit-norms grid grid-choose import-scans import-void""",
    ("supervisor", "engineer"): "import",
    ("engineer", "engineer"): """point-accept point-copy point-edit point-new point-retire point-revise
        point-rejudge renewal-new renewal-step station-edit station-new speed-order
        district-transfer station-transfer""",
    ("admin", "admin"): """administration audit crew crew-new crews district districts people person
        person-new person-password railways token-revoke
        person-factor-reset person-sign-out service-new service-tokens""",
    ("root", "root"): "district-new period-new railway railway-new status",
    ("owner", "owner"): "message plan-order",
}
RIGHTS = {name: rights for rights, names in PAGES.items() for name in names.split()}
# Their arguments name nothing of a district.
COMMON = {"guide", "import-template", "manual-page", "tool"}
# Their secret is not given here.
SECRET = {"calendar-feed", "metrics"}
# REST that the OpenAPI schema leaves out: who may GET it.
UNLISTED_REST = {"schema": "nobody", "reference": "nobody"} | dict.fromkeys(
    [
        "field-clock",
        "field-day",
        "field-profile",
        "field-rides",
        "field-spares",
        "field-station",
        "field-point",
        "field-label",
    ],
    "reader",
)
REST, *ROUTES = urlpatterns
WRITE = re.compile(r"INSERT|UPDATE|DELETE")


@pytest.fixture
def owner(db, monkeypatch):
    # Layout takes a second for each caller, and is tested with the documents.
    monkeypatch.setattr("weasyprint.HTML.write_pdf", lambda *args, **options: b"%PDF-")
    owner = demo_district()
    take_over_a_station(owner.district)
    return owner


@pytest.fixture
def clients(owner, make_user):
    elsewhere = District.objects.create(railway=Railway.objects.create(name="Иная"), code="X", name="Иная")
    people = {role: make_user(role, owner.district) for role in Role.values}
    people |= {"root": make_user("admin"), "stranger": make_user("admin", elsewhere)}

    def signed_in(person):
        client = Client()
        client.force_login(person)
        return client

    return {"nobody": Client()} | {who: signed_in(person) for who, person in people.items()}


def ask(client, method, address):
    """Gives the answer, its text and whether anything was written, and undoes the writing."""
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        response = client.generic(method, address)
        text = response.getvalue().decode(errors="replace") if "text/" in response["Content-Type"] else ""
        transaction.set_rollback(True)
    has_written = any(WRITE.match(query["sql"]) for query in queries)
    connection.queries_log.clear()
    return response, text, has_written


def outcome_of(response):
    if response.status_code == 401 or response.get("Location", "").startswith("/sign-in/?next="):
        return "sign in"
    named = {200: "let in", 302: "let in", 400: "let in", 403: "forbidden", 404: "not found"}
    return named.get(response.status_code, response.status_code)


def wanted_for(who, least, names_an_object):
    if least == "nobody":
        return "let in"
    if who == "nobody":
        return "sign in"
    if least == "owner" or (who == "stranger" and names_an_object):
        return "not found"
    rank = RANKS.index("admin" if who == "stranger" else who)
    return "let in" if rank >= RANKS.index(least) else "forbidden"


def test_every_url_is_known():
    names = [route.name for route in ROUTES]
    assert sorted(names) == sorted(RIGHTS)
    # test_access.py holds that each operation of the schema is tried by every caller.
    schema = SchemaGenerator().get_schema(public=True)
    shape = re.compile(r"<[^>]+>|\{[^}]+\}")
    described = {shape.sub("*", path.removeprefix(API)) for path in schema["paths"]}
    others = {
        route.name for route in REST.url_patterns if shape.sub("*", str(route.pattern)) not in described
    }
    assert others == set(UNLISTED_REST)


def test_every_page_answers_each_caller_by_role_and_district(owner, clients):
    private = [
        *Station.objects.values_list("name", flat=True),
        owner.name,
        User.objects.get(login="reader").name,
    ]
    addresses, faults = addresses_of(RIGHTS.keys(), owner), []
    # Signing out comes last, as it takes the callers' cookies.
    for name in sorted(RIGHTS, key=lambda name: name == "sign-out"):
        address = addresses[name][0]
        names_an_object = bool(resolve(address).captured_kwargs) and name not in COMMON
        for who, client in clients.items():
            unused_methods = 0
            for method, least in zip(("GET", "POST"), RIGHTS[name], strict=True):
                response, text, has_written = ask(client, method, address)
                wanted = "not found" if name in SECRET else wanted_for(who, least, names_an_object)
                found = outcome_of(response)
                unused_methods += found == 405
                checks = {
                    f"{found}, not {wanted}": found in (wanted, 405) and unused_methods < 2,
                    "wrote though refused": found == "let in" or not has_written,
                    "shows the district": who not in ("stranger", "nobody")
                    or not any(n in text for n in private),
                    "may be cached": least == "nobody" or "no-store" in response.get("Cache-Control", ""),
                    "has no CSP": "default-src" in response.get("Content-Security-Policy", ""),
                }
                faults += [
                    f"{method} {name} as {who}: {fault}" for fault, holds in checks.items() if not holds
                ]
    assert not faults, "\n".join(faults)


def test_rest_outside_the_schema_is_read_only_and_keeps_to_the_district(owner, clients):
    point = Point.objects.earliest("pk")
    arguments = {"field-station": [point.station_id], "field-point": [point.pk], "field-label": [point.uuid]}
    for name, least in UNLISTED_REST.items():
        address = reverse(f"api:{name}", args=arguments.get(name))
        for who, client in clients.items():
            # The schema is slow to make, and the same for all.
            if name != "schema" or who == "nobody":
                response, _, _ = ask(client, "GET", address)
                assert outcome_of(response) == wanted_for(who, least, name in arguments), (name, who)
                assert response["Cache-Control"] == "no-store"
            assert ask(client, "POST", address)[0].status_code in (401, 403, 405), (name, who)


def test_no_rest_route_answers_nobody_by_any_method(db, client):
    samples = {"int": "1", "uuid": "00000000-0000-4000-8000-000000000000", "slug": "a", "str": "a"}
    for route in (route for route in REST.url_patterns if UNLISTED_REST.get(route.name) != "nobody"):
        address = API + re.sub(r"<(\w+):\w+>", lambda found: samples[found[1]], str(route.pattern))
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"):
            assert client.generic(method, address).status_code == 401, (method, address)
