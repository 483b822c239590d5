"""An address for every page of the site, on a small demo district."""

from io import BytesIO
from uuid import uuid4

from django.urls import reverse

from maintenance.accounts.models import Crew, User
from maintenance.accounts.tokens import issue_token
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attach
from maintenance.checks.models import Defect, DefectState, NamedPerformer, Outcome, Record, SwitchOffRequest
from maintenance.checks.switch_off_requests import ask_to_switch_off
from maintenance.exchange.models import ImportRun
from maintenance.exchange.runs import start_import
from maintenance.lifecycle.models import CrewReport, Renewal, UnitEntry
from maintenance.norms.cards import RIDE_CARDS
from maintenance.planning.models import (
    Absence,
    Approval,
    Message,
    PlanItem,
    Postponement,
    SavedRoute,
    Trip,
    TripState,
)
from maintenance.planning.review import comment_on
from maintenance.registry.models import Point, Transfer
from passports.bulk import ask_for_bundle
from passports.models import Bundle, IssuedReport, Printout
from passports.plan_orders import order_plan, orders_of
from sautops.demo.districts import Demo
from sautops.urls import urlpatterns
from tests.support.examples import SAMPLES
from tests.support.files import upload
from tests.support.import_runs import zipped
from tests.support.printouts import ORIGIN, put_in_cabinet
from tests.support.reports import issue_unprinted

FILES = {
    *("attachment", "calendar-feed", "passport-pdf", "sheet-blank", "station-labels", "trip-act"),
    *("import-template", "health", "js-words", "manifest", "service-worker", "session", "bundle-zip"),
    *("station-dossier-pdf", "station-dossier-zip"),
    *("readiness", "metrics", "station-commissioning", "station-routes", "unit-journal"),
    *("continuation-pdf", "station-continuations", "transfer-act"),
    *("figure-report-pdf", "figure-report-xlsx", "issued-report-pdf", "issued-report-xlsx"),
}
# These only take a form, or lead elsewhere.
ACTIONS = {
    *("attach", "inbox-read", "record-comment", "record-countersign", "set-language", "sign-out"),
    *("token-revoke", "home", "administration", "plans", "point-label", "tools", "manual"),
    *("bundle-place", "printout-place", "record-sign", "station-place", "person-sign-out"),
}
BEFORE_SIGNING_IN = {"setup", "sign-in", "sign-in-code"}


def page_routes():
    """Every route that is not known to be something else counts as a page."""
    routes = {route.name: route for route in urlpatterns if hasattr(route, "name")}
    return {name: routes[name] for name in routes.keys() - FILES - ACTIONS - BEFORE_SIGNING_IN}


def demo_district():
    """Gives a person who may open every page of the district, and has a crew, a message and a token."""
    list(Demo(points=16, years=1, seed=1, password_hash="!", taken_logins=set()).build())
    User.objects.filter(login="mechanic").update(role="admin")
    person, record = User.objects.get(login="mechanic"), shown_record()
    comment_on(by=User.objects.get(login="supervisor"), id=uuid4(), record=record, text="Уточните прибор")
    # So that the page of work to confirm has a visit.
    NamedPerformer.objects.create(record=record, person=person, login=person.login)
    attach(by=person, subject=record, files=[(uuid4(), "фото.jpg", upload())])
    working = Point.objects.filter(switched_off_at=None, retired_on=None).earliest("pk")
    ask_to_switch_off(by=person, id=uuid4(), point=working, reason="Нет кода на шлейфе")
    issue_token(by=person, owner=person, name="обмен")
    User.objects.create(login="asu", name="АСУ", role="reader", district=person.district, is_service=True)
    with (SAMPLES / "points-excel-1251.csv").open("rb") as file:
        about = {"district": person.district, "kind": "points", "name": "точки.csv", "mapping": {}}
        start_import(by=person, id=uuid4(), file=file, dry_run=True, **about)
    units = BytesIO("Тип прибора;Зав. №\nГПУ-САУТ-ЦМ-Н1;77001".encode())
    start_import(by=person, id=uuid4(), file=units, dry_run=False, **about | {"kind": "units"})
    scans = BytesIO(zipped(f"{record.point.station.name}/{record.point.name}"))
    start_import(
        by=person, id=uuid4(), file=scans, dry_run=True, **about | {"kind": "scans", "name": "сканы"}
    )
    put_in_cabinet(person, record.point)
    ask_for_bundle(by=person, district=person.district, origin=ORIGIN)
    order_plan(by=person, district=person.district, year=record.day.year, month=record.day.month, crew=None)
    issue_unprinted(person, person.district, record.day)
    return person


def shown_record():
    return Record.objects.all().standing().filter(card=5, outcome=Outcome.PASS).latest("day", "pk")


def page_addresses(person):
    """Some of them, such as `status`, open only for an administrator of everything."""
    return addresses_of(page_routes().keys(), person)


def addresses_of(names, person):
    """{route name: addresses}. A route with arguments that is missing here fails to reverse."""
    district, record = person.district, shown_record()
    coded, uncoded = (Point.objects.filter(system=system).earliest("pk") for system in ("cm", "c"))
    switched_off = Point.objects.get(switched_off_at__isnull=False)
    ridden, planned = (Trip.objects.get(state=state).uuid for state in (TripState.RIDDEN, TripState.PLANNED))
    defect = Defect.objects.filter(state=DefectState.OPEN).latest("pk")
    item, ride = (
        PlanItem.objects.exclude(card__in=RIDE_CARDS).latest("planned_on", "pk"),
        PlanItem.objects.filter(card=2).latest("planned_on", "pk"),
    )
    route, approval = SavedRoute.objects.earliest("pk"), Approval.objects.earliest("pk")
    day, both = item.planned_on, [[coded.pk], [uncoded.pk]]
    arguments = {
        ("point", "passport", "point-revise", "point-trends"): both,
        ("point-history", "point-changes", "point-copy", "point-edit", "point-retire"): [[coded.pk]],
        ("defect-new", "switch-off", "switch-off-request-new"): [[coded.pk]],
        ("switch-off-request",): [[SwitchOffRequest.objects.earliest("pk").uuid]],
        ("switch-on",): [[switched_off.pk]],
        ("switch-correct",): [[switched_off.entries.filter(type="switch_off").latest("pk").uuid]],
        ("point-rejudge",): [[coded.pk]],
        ("sheet",): [[coded.pk, 5], [uncoded.pk, 4], [uncoded.pk, 6]],
        ("station", "station-edit", "event-new"): [[coded.station_id]],
        ("record", "record-amend", "entry-void"): [[record.uuid]],
        ("defect", "defect-withdraw"): [[defect.uuid]],
        ("trip", "trip-process"): [[ridden]],
        ("trip-marks", "trip-move", "trip-cancel"): [[planned]],
        ("plan-year",): [[district.pk, day.year]],
        ("plan-month",): [[district.pk, one.year, one.month] for one in (day, approval.month)],
        ("plan-visit",): [[item.point.station_id, day]],
        ("plan-ride",): [[ride.point.station_id, ride.planned_on, 2]],
        ("route", "route-delete"): [[route.uuid]],
        ("plan-approve",): [[district.pk, day.year, day.month]],
        ("plan-approval-withdraw",): [[approval.uuid]],
        ("absence-withdraw",): [[Absence.objects.earliest("pk").uuid]],
        ("postponement-withdraw",): [[Postponement.objects.earliest("pk").uuid]],
        ("absence-new", "plan-times"): [[district.pk]],
        ("plan-days", "district"): [[district.pk]],
        ("railway",): [[district.railway_id]],
        ("crew",): [[Crew.objects.earliest("pk").pk]],
        ("person", "person-password"): [[User.objects.get(login="reader").pk]],
        ("person-factor-reset", "person-sign-out"): [[User.objects.get(login="reader").pk]],
        ("service-tokens",): [[User.objects.get(login="asu").pk]],
        ("message",): [[Message.objects.visible_to(person).latest("pk").pk]],
        ("import",): [[ImportRun.objects.get(kind="points").uuid]],
        ("import-void",): [[ImportRun.objects.get(kind="units").uuid]],
        ("import-scans",): [[ImportRun.objects.get(kind="scans").uuid]],
        ("grid",): [[coded.pk, 5], [uncoded.pk, 5]],
        ("printout",): [[Printout.objects.latest("pk").uuid]],
        ("bundle",): [[Bundle.objects.latest("pk").uuid]],
        ("issued-report", "issued-report-pdf", "issued-report-xlsx"): [
            [IssuedReport.objects.earliest("pk").uuid]
        ],
        ("plan-order",): [[job.arguments["order"]] for job in orders_of(person)],
        ("point-accept",): [[coded.pk]],
        ("station-commissioning",): [[coded.station_id]],
        ("unit", "unit-bench", "unit-norms", "unit-correct"): [
            [UnitEntry.objects.filter(type="bench").earliest("pk").unit_id]
        ],
        ("unit-journal",): [[district.pk, day.year]],
        ("renewal-new",): [[uncoded.pk]],
        ("renewal",): [[Renewal.objects.get().uuid]],
        ("renewal-step",): [[Renewal.objects.get().uuid, "designed"]],
        ("tool",): [["resonance"]],
        ("report", "report-correct"): [[CrewReport.objects.earliest("pk").uuid]],
        ("manual-page",): [["mechanic"]],
        ("guide",): [[5]],
        ("attachment",): [[Attachment.objects.earliest("pk").uuid]],
        ("attach",): [["record", record.uuid]],
        ("record-comment", "record-countersign", "record-sign"): [[record.uuid]],
        ("passport-pdf", "continuation-pdf"): [[uncoded.pk]],
        ("sheet-blank",): [[uncoded.pk, 4]],
        ("point-label",): [[coded.uuid]],
        ("station-labels", "station-place", "station-routes", "station-continuations"): [[coded.station_id]],
        ("station-dossier", "station-dossier-pdf", "station-dossier-zip"): [[coded.station_id]],
        ("station-transfer",): [[coded.station_id]],
        ("transfer-act",): [[one.uuid] for one in Transfer.objects.all()],
        ("trip-act",): [[ridden]],
        ("bundle-zip", "bundle-place"): [[Bundle.objects.latest("pk").uuid]],
        ("printout-place",): [[Printout.objects.latest("pk").uuid]],
        ("token-revoke",): [[person.tokens.earliest("pk").pk]],
        ("import-template",): [["points"]],
        ("js-words",): [["ru"]],
        ("calendar-feed", "setup"): [["unknown"]],
    }
    given = {name: variants for names, variants in arguments.items() for name in names}
    addresses = {
        name: [reverse(name, args=args) for args in given.get(name, [[]])]
        for name in names - {"field-screen"}
    }
    at_point = [
        f"points/{coded.pk}/{screen}" for screen in ("", "event/", "defect/", "replace/", "switch-off/")
    ]
    addresses["field-screen"] = [f"/field/{screen}" for screen in ("outbox/", "scan/", "cards/5/", *at_point)]
    addresses["trip-route"].append(f"/trips/new/?card=2&direction=odd&stations={coded.station_id}")
    addresses["field-screen"] += ["/field/rides/new/", f"/field/rides/{route.uuid}/"]
    if "route-new" in addresses:
        addresses["route-new"].append(f"/trips/routes/new/?direction=odd&stations={coded.station_id}")
    if "tool" in addresses:
        addresses["tool"].append("/tools/pre-entry/?block_length_m=1500&elements=2+500%0A-1+700")
    if "onboard" in addresses:
        addresses["onboard"].append("/reports/onboard/?edition=2013&signal=red&situation=pass_moving")
    if "speed-order" in addresses:
        addresses["speed-order"].append(f"/speed-order/?stations={uncoded.station_id}")
    return dict(sorted(addresses.items()))


def needs_on(client):
    """The lines of the board's list, without the links to the rest of a kind."""
    return [need for need in client.get("/board/").context["needs"] if hasattr(need, "action")]
