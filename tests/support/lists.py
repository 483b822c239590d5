from datetime import date, timedelta
from unittest.mock import patch
from uuid import uuid4

from django.utils import timezone

from maintenance.accounts.models import Crew, District, Railway, User
from maintenance.checks.attaching import attach
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.models import Due, NamedPerformer, Record
from maintenance.checks.periods import set_card_period
from maintenance.checks.switch_off_requests import ask_to_switch_off, decline_request
from maintenance.checks.switching import switch_point
from maintenance.exchange.models import ImportRun
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.renewal import open_renewal
from maintenance.lifecycle.reports import investigate
from maintenance.planning.inbox import deliver
from maintenance.planning.models import Absence, Approval, ApprovedItem, Plan, PlanItem, Postponement
from maintenance.planning.recount import recount_all
from maintenance.planning.workdays import mark_day
from maintenance.registry.models import Placement, Point
from passports.bulk import ask_for_bundle
from passports.housekeeping import keep_house
from sautops.demo.districts import Demo
from tests.support.files import upload
from tests.support.printouts import ORIGIN, put_in_cabinet
from tests.support.reports import issue_unprinted, make_overdue
from tests.support.transfers import take_over_a_station


def second_decisions(by):
    """Beside the demo's own: withdrawn, and so with every relation."""
    gone = {"uuid": uuid4(), "pk": None, "withdrawn_by": by, "withdrawn_at": timezone.now()}
    for row in (model.objects.get() for model in (Absence, Approval, Postponement)):
        for name, value in gone.items():
            setattr(row, name, value)
        row.save()
    # A page of one row must meet every relation too, whatever the demo's month begins with.
    first = ApprovedItem.objects.earliest("planned_on")
    first.pk, first.assignee, first.planned_on = None, by, first.planned_on - timedelta(1)
    first.save()


@patch("weasyprint.HTML.write_pdf", lambda *args, **options: b"%PDF-")
def fill_every_list():
    """Gives a person who sees at least two rows in every list, with their optional relations filled in."""
    list(Demo(points=16, years=1, seed=1, password_hash="!", taken_logins=set()).build())
    by, district = User.objects.get(login="admin"), District.objects.get()
    elsewhere = District.objects.create(railway=Railway.objects.create(name="Иная"), code="X", name="Иная")
    Crew.objects.create(district=elsewhere, name="Иная")
    Plan.objects.create(district=elsewhere, year=2025, made_by=by, made_at=timezone.now())
    PlanItem.objects.update(assignee=by, moved_by=by, postponement=Postponement.objects.get())
    second_decisions(by)
    Placement.objects.update(since=date(1990, 1, 1))
    for report in CrewReport.objects.exclude(point=None):
        investigate(by=by, report=report, point=report.point, opens_defect=True)
    old = Point.objects.filter(system="c", renewals=None, switched_off_at=None).order_by("pk")
    for number, point in enumerate(old[:2], start=1):
        open_renewal(by=by, id=uuid4(), point=point, ground="life")
        asked, _ = ask_to_switch_off(by=by, id=uuid4(), point=point, reason="Обрыв")
        decline_request(by=by, request=asked, reason="Устранён")
        switch_point(
            by=by, id=uuid4(), point=point, off=True, at=timezone.now(), reason="н", journal_entry="1"
        )
        record_event(by=by, entry=EventEntry(point=point, kind="cable", occurred_on=district.today()))
        attach(by=by, subject=point, files=[(uuid4(), "фото.jpg", upload())])
        put_in_cabinet(by, point)
        ask_for_bundle(by=by, district=district, station=point.station, origin=f"{ORIGIN}{number}")
        ImportRun.objects.create(uuid=uuid4(), district=district, kind="points", dry_run=True, made_by=by)
        day = date(2025, 1, number)
        set_card_period(by=by, railway=district.railway, card=4, months=12, effective_on=day, basis="Пр. 1")
        issue_unprinted(by, district, day)
        mark_day(by=by, district=district, day=day, working=True)
        take_over_a_station(district, f"Приграничная {number}")
        deliver(by, "alert", number, "Тема", [])
    for one in Record.objects.all().standing().order_by("pk")[:2]:
        NamedPerformer.objects.create(record=one, person=by, login=by.login)
    for point in Point.objects.filter(system="cm", switched_off_at=None, project=False)[:2]:
        make_overdue(by, point)
    Due.objects.filter(card=1).update(due_on=None, soon_from=None, reason="unknown")
    # Or the first request for a list would do this work.
    recount_all()
    keep_house()
    return by
