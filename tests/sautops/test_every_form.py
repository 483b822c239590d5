"""Every form that is posted: one that creates saves once, and a stale one that edits saves nothing.

A new form needs a line in `ONCE` or in `STALE`, with what to type into it. A value may be a function of
the form, and `*` in a field's name stands for every field that fits.
"""

import json
from dataclasses import dataclass, field
from datetime import timedelta
from fnmatch import fnmatch

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import resolve, reverse
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.checks.register import create_point, revise_point
from maintenance.registry.models import Point, Station
from sautops.urls import urlpatterns
from tests.support.examples import EXAMPLES
from tests.support.files import image_bytes
from tests.support.forms import forms_on
from tests.support.lifecycle import check
from tests.support.pages import addresses_of, demo_district
from tests.support.transfers import neighbour_of

pytestmark = pytest.mark.slow

REASON, ORDER = {"reason": "Описка"}, {"basis": "Приказ 7"}
NEW_POINT = {
    "station": lambda form: form.options["station"][-1],
    "kind": "entry",
    "lengths.loop": "10",
    "generators.0.model": "ГПУ-САУТ-ЦМ-Н1",
    "generators.0.code": "412",
}
TO_THE_NEIGHBOUR = {"district": lambda form: District.objects.get(code="ШЧ-0").pk, **ORDER}
# They note that a request came, not what it said.
BOOKKEEPING = {"Change", "Job", "Device", "PasswordAttempt", "SavedForm", "Session"}


def day(ahead):
    return lambda form: (timezone.localdate() + timedelta(ahead)).isoformat()


def photo(side):
    return lambda form: SimpleUploadedFile("фото.png", image_bytes("PNG", size=(side, side)))


def table(name):
    text = f"Станция;Точка;Система;Назначение;Генератор;a-d\nНовая;{name};САУТ-Ц;входная;ГПШ-31/27;20"
    return lambda form: SimpleUploadedFile("точки.csv", text.encode())


def typed_length(day):
    return {"rows": json.dumps([{"performed_on": day, "length.loop": "10"}])}


def grid_of_lengths(person):
    return reverse("grid", args=[Point.objects.filter(system="cm").earliest("pk").pk, 4])


def project_to_accept(person):
    data = EXAMPLES["coded"]["point"] | {"name": "Проект", "project": True, "commissioned_on": None}
    point = create_point(by=person, station=Station.objects.earliest("pk"), data=data)
    point.example = "coded"
    for card in (7, 5):
        check(person, point, card)
    return reverse("point-accept", args=[point.pk])


def point_to_rejudge(person):
    point = Point.objects.filter(system="cm").earliest("pk")
    revise_point(
        by=person, point=point, effective_on=None, basis="Описка", changes={"lengths": {"loop": "5"}}
    )
    return reverse("point-rejudge", args=[point.pk])


def beside_a_neighbour(name):
    """With one district there is nowhere to transfer to, and no form."""

    def address(person):
        station = Station.objects.earliest("pk")
        neighbour_of(station.district)
        return reverse(name, args=[station.pk] if name == "station-transfer" else [])

    return address


@dataclass(frozen=True)
class Case:
    # What is typed; and, over that, what makes another entry or is the colleague's change.
    typed: dict = field(default_factory=dict)
    other: dict | None = None
    # The page that holds the form, if not its own: a route's name, or a function that prepares it.
    page: object = None
    # By what the refusal of a stale form shows the colleague's change.
    tells: str = 'class="changed-meanwhile"'


ONCE = {
    "absence-new": Case(
        {"person": "*", "since": day(40), "until": day(41)}, {"since": day(50), "until": day(51)}
    ),
    "absence-withdraw": Case(REASON),
    "attach": Case({"file": photo(20)}, {"file": photo(30)}, page="defect"),
    "bundle-new": Case({"district": lambda form: form.options["district"][-1]}),
    "calendar": Case(),
    "crew-new": Case({"name": "Новая"}, {"name": "Другая"}),
    "defect-new": Case({"description": "Оборвана перемычка"}, {"description": "Разбит ящик"}),
    "defect-withdraw": Case(REASON),
    "district-new": Case({"name": "Новая", "code": "ШЧ-8"}, {"code": "ШЧ-9"}),
    "district-transfer": Case(
        {"former": lambda form: Station.objects.earliest("pk").district_id, **TO_THE_NEIGHBOUR},
        page=beside_a_neighbour("district-transfer"),
    ),
    "entry-void": Case(REASON),
    "event-new": Case({"kind": "rail", "whole_station": "on"}, {"kind": "cable"}),
    "figure-report": Case(),
    "grid": Case(typed_length("01.02.2003"), typed_length("01.02.2004"), page=grid_of_lengths),
    "import-scans": Case({"import": ""}),
    "import": Case({"import": ""}),
    "import-void": Case(REASON),
    "import-new": Case({"file": table("Н")}, {"file": table("Ч")}),
    "period-new": Case({"months": "24", "effective_on": day(0), **ORDER}, {"months": "30"}),
    "person-new": Case({"name": "Новиков Н. Н.", "login": "novikov"}, {"login": "novikov2"}),
    "plan-approval-withdraw": Case(REASON),
    "plan-approve": Case({"approved_by": "Новиков Н. Н."}),
    "plan-days": Case({"day": "2190-03-16", "working": "no"}, {"day": "2190-03-17"}),
    "plan-month": Case(),
    "plan-year": Case(),
    "point-accept": Case({"commission": "ШЧ Образцов О. О."}, page=project_to_accept),
    "point-copy": Case({"name": "Копия"}, {"name": "Вторая копия"}),
    "point-new": Case({"name": "Новая", **NEW_POINT}, {"name": "Другая"}),
    "point-retire": Case(REASON),
    "point-revise": Case({"lengths.loop": "9", **ORDER}),
    "postponement-withdraw": Case(REASON),
    "railway-new": Case({"name": "Новая"}, {"name": "Другая"}),
    "record-comment": Case({"text": "Какой прибор?"}, {"text": "Кто мерил?"}, page="record"),
    "renewal-new": Case(),
    "renewal-step": Case({"document": "Проект 5"}),
    "report-new": Case(
        {
            "day": day(-1),
            "train": "12",
            "locomotive": "ВЛ10",
            "description": "Сбой",
            "severity": "glitch",
            "km": "103 км",
        },
        {"train": "14"},
    ),
    "route-delete": Case(),
    "route-new": Case({"name": "Новый"}, {"name": "Другой"}),
    "service-new": Case({"name": "Зеркало", "login": "mirror"}, {"login": "mirror2"}),
    "service-tokens": Case({"name": "обмен"}, {"name": "зеркало"}),
    "speed-order": Case({"effective_on": day(0), "speed-*-0": "15", **ORDER}),
    "station-new": Case({"name": "Новая"}, {"name": "Другая"}),
    "station-transfer": Case(TO_THE_NEIGHBOUR, page=beside_a_neighbour("station-transfer")),
    "switch-correct": Case({"journal_entry": "48", "correction": "Описка"}),
    "switch-off": Case({"journal_entry": "48", **REASON}),
    "switch-off-request": Case(REASON),
    "switch-off-request-new": Case({"reason": "Нет кода"}, {"reason": "Обрыв шлейфа"}),
    "switch-on": Case({"journal_entry": "48"}),
    "token-revoke": Case(page="tokens"),
    "tokens": Case({"name": "обмен"}, {"name": "зеркало"}),
    "trip-cancel": Case(),
    "trip-plan": Case({"day": day(9), "direction": "odd", "stations": "*"}, {"day": day(10)}),
    "trip-route": Case({"mark*": "received"}, {"train": "14"}),
    "unit": Case({"note": "Не держит частоту"}),
    "unit-bench": Case({"p1": "19600", "p2": "yes"}, {"p1": "19601"}),
    "unit-new": Case({"model": "ГПШ-31/27", "serial": "5001"}, {"serial": "5002"}),
}
STALE = {
    "crew": Case({"name": "Моя своя"}, {"name": "Другая"}),
    "defect": Case({"remedy": "Моё"}, {"remedy": "Другое"}),
    "district": Case({"name": "Моя своя"}, {"name": "Другая"}),
    "person": Case({"position": "Моя своя"}, {"position": "Другая"}),
    "plan-ride": Case({"day": day(330), **REASON}, {"day": None, "reason": "", "assignee": "*"}),
    "plan-times": Case({"card5": "771"}, {"card5": "8"}),
    "plan-visit": Case({"day": day(330), **REASON}, {"day": None, "reason": "", "assignee": "*"}),
    "point-edit": Case({"span": "Мой"}, {"span": "Другой"}),
    "point-rejudge": Case({"reason": "Моя своя"}, {"reason": "Другая"}, page=point_to_rejudge),
    "point-retire": Case({"reason": "Моя своя"}, {"reason": "Другая"}),
    "point-revise": Case({"lengths.loop": "9,01", **ORDER}, {"lengths.loop": "8"}),
    "railway": Case({"name": "Моя своя"}, {"name": "Другая"}),
    "renewal-step": Case({"document": "Мой"}, {"document": "Другой", "code": "519"}),
    "report": Case({"conclusion": "Моё"}, {"conclusion": "Другое"}),
    "report-correct": Case({"train": "7771", **REASON}, {"train": "8"}),
    "route": Case({"name": "Мой"}, {"name": "Другой"}),
    "station-edit": Case({"line": "Мой"}, {"line": "Другой"}),
    "switch-correct": Case({"journal_entry": "7771", "correction": "Описка"}, {"journal_entry": "8"}),
    "trip-marks": Case({"mark*": "received", "train": "7771"}, {"train": "8"}),
    "trip-move": Case({"day": day(50)}, {"day": day(60)}),
    "trip-process": Case(
        {"*_ok": "yes", "*_matches": "yes", "*.spike_pct": "7,771"}, {"*.spike_pct": "1"}, tells="уже оценили"
    ),
    "unit-correct": Case({"serial": "7771", **REASON}, {"serial": "8"}),
    "unit-norms": Case({"rows.0.most": "19771"}, {"rows.0.most": "19800"}),
}
# These set a mark or a state, which a second sending only sets again.
SETTING = """bundle-place inbox-read password-change person-password printout-place profile
    record-countersign record-sign review signatures station-place
    devices person-factor-reset person-sign-out second-factor"""
# These store nothing that a person typed.
PASSING = "event-station passport-verify set-language sign-in sign-out"
ROUTES = {route.name for route in urlpatterns if hasattr(route, "name")}


@pytest.fixture
def site(db, monkeypatch):
    """The addresses of a demo district, and two administrators of everything."""
    monkeypatch.setattr("weasyprint.HTML.write_pdf", lambda *args, **options: b"%PDF-")
    owner = demo_district()
    addresses = addresses_of(ROUTES, owner)
    User.objects.filter(login__in=["mechanic", "engineer"]).update(role="admin", district=None, crew=None)
    people = [User.objects.get(login=login) for login in ("mechanic", "engineer")]
    return addresses, people


def signed_in(person):
    client = Client()
    client.force_login(person)
    return client


def target_of(form):
    return resolve(form.action.partition("?")[0]).url_name


def page_of(name, case, addresses, person):
    if callable(case.page):
        return case.page(person)
    return addresses[case.page or name][-1 if name in ("route-new", "trip-route", "speed-order") else 0]


def form_for(name, page):
    found = [form for form in forms_on(page) if target_of(form) == name] if page.status_code != 302 else []
    return max(found, key=len, default=None)


def filled(form, typed):
    values = {}
    for pattern, value in typed.items():
        names = [name for name in {**form, **form.ticks} if fnmatch(name, pattern)] or [pattern]
        for name in (name for name in names if "*" not in name):
            offered = form.ticks.get(name) or form.options.get(name, [])[-1:]
            values[name] = value(form) if callable(value) else offered if value == "*" else value
    return {name: value for name, value in values.items() if value is not None}


def send(client, name, form, typed):
    """As a person does, confirming what the page asks."""
    answer = client.post(form.action, form.having(filled(form, typed)))
    again = answer.status_code == 400 and form_for(name, answer)
    return client.post(form.action, again.confirming()) if again and "confirmed" in again.ticks else answer


def stored():
    models = (model for model in apps.get_models() if model.__name__ not in BOOKKEEPING)
    return {model.__name__: list(model._base_manager.order_by("pk").values_list()) for model in models}


def grown(before):
    return [name for name, rows in stored().items() if len(rows) != len(before[name])]


def refusal(answer):
    form = answer.context and answer.context.get("form")
    return f"{answer.status_code} {dict(form.errors) if form else ''}"


def faults_in(cases, site, faults_of):
    faults = []
    for name, case in cases.items():
        with transaction.atomic():
            address = page_of(name, case, site[0], site[1][0])
            faults += [
                f"{name}: {fault}" for fault in faults_of(name, case, address, *map(signed_in, site[1]))
            ]
            transaction.set_rollback(True)
    return faults


def test_every_form_is_known(site):
    addresses, (person, _colleague) = site
    client, found = signed_in(person), set()
    neighbour_of(District.objects.get())
    for name, address in [(route, one) for route, own in addresses.items() for one in own]:
        page = client.get(address)
        if page.status_code == 405:
            found.add(name)
        elif page.status_code == 200 and "html" in page["Content-Type"]:
            found.update(map(target_of, forms_on(page)))
    assert found == {*ONCE, *STALE, *SETTING.split(), *PASSING.split()}


def test_form_that_creates_saves_once_and_still_saves_another_entry(site):
    def faults_of(name, case, address, client, _colleague):
        form, before = form_for(name, client.get(address)), stored()
        answer, saved = send(client, name, form, case.typed), stored()
        if answer.status_code >= 400 or saved == before:
            yield f"saves nothing: {refusal(answer)}"
        send(client, name, form, case.typed)
        if more := grown(saved):
            yield f"a reload adds to {more}"
        # Back fetches the page anew, and the browser types the same into it.
        anew = form_for(name, client.get(address))
        if anew is not None and (anew.action, anew.keys()) == (form.action, form.keys()):
            send(client, name, anew, case.typed)
        if more := grown(saved):
            yield f"Back and Save adds to {more}"
        saved = stored()
        if case.other and (answer := send(client, name, form, case.typed | case.other)) and not grown(saved):
            yield f"drops another entry: {refusal(answer)}"

    assert not (faults := faults_in(ONCE, site, faults_of)), "\n".join(faults)


def test_stale_form_saves_nothing_shows_what_changed_and_keeps_what_was_typed(site):
    def faults_of(name, case, address, client, colleague):
        own, theirs = (form_for(name, each.get(address)) for each in (client, colleague))
        if (first := send(colleague, name, theirs, case.typed | case.other)).status_code != 302:
            yield f"the colleague saves nothing: {refusal(first)}"
        before, answer = stored(), send(client, name, own, case.typed)
        if stored() != before:
            yield "overwrites the colleague"
        elif answer.status_code != 400 or case.tells not in answer.text:
            yield f"does not show what changed: {refusal(answer)}"
        elif lost := [value for value in filled(own, case.typed).values() if value not in answer.text]:
            yield f"loses {lost}"

    assert not (faults := faults_in(STALE, site, faults_of)), "\n".join(faults)
