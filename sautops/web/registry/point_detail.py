"""A point's page: the status of each card and why, the loop, the generators and the history."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.accounts.zones import district_time
from maintenance.checks.models import DefectState, Entry, EntryType
from maintenance.checks.outages import SWITCHES
from maintenance.checks.rejudging import misjudged
from maintenance.checks.voiding import may_replace
from maintenance.lifecycle.commissioning import owed_before_acceptance
from maintenance.lifecycle.renewal import STEP_NAMES, open_case
from maintenance.norms.cards import SHEETS, Card
from maintenance.norms.spec import CONTROLS, Family, Spec
from maintenance.norms.words import show
from maintenance.registry.models import Placement, Point
from maintenance.registry.nominal import installed_on, sheets_of, standing_on
from passports.diagram import loop_diagram
from sautops.ui.current_user import user_of
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import point_or_404
from sautops.web.checks.records import STATES, record_url, verdict_badge
from sautops.web.checks.switch_off_requests import waiting_requests
from sautops.web.home.my_work import Task
from sautops.web.registry.point_list import direction_of

HISTORY_ROWS = 12


@dataclass(frozen=True)
class HistoryLine:
    entry: Entry
    what: object
    detail: str
    url: str | None
    badge: tuple[str, object] | None
    may_void: bool

    @property
    def may_correct(self) -> bool:
        return self.may_void and self.entry.type in SWITCHES


def taken_out(entry: Entry, places: Sequence[Placement]) -> str:
    """As the entry says, unless a replacement that was entered later had taken that unit out before."""
    said = entry.body["removed_serial"]
    ended = [place for place in places if place.slot == entry.body["slot"] and place.unit and place.until]
    serials = {place.until: place.unit.serial for place in ended if place.unit}
    had_left = said in serials.values() and serials.get(entry.day, said) != said
    return str((serials[entry.day] if had_left and entry.state == "standing" else said) or "?")


def history_line(user: User, entry: Entry, places: Sequence[Placement] = ()) -> HistoryLine:
    if entry.type == EntryType.RECORD:
        return HistoryLine(
            entry, entry.card_info, "", record_url(entry), verdict_badge(entry), may_void=False
        )
    body = entry.body
    serials = f"№ {taken_out(entry, places)} → № {body['serial']}" if body.get("serial") else ""
    logged = (
        _("inspection log: %(entry)s") % {"entry": body["journal_entry"]} if "journal_entry" in body else ""
    )
    step = STEP_NAMES[body["step"]] if entry.type == EntryType.RENEWAL else ""
    time = district_time(entry.point.district, entry.day, entry.moment) if entry.type in SWITCHES else ""
    said = (
        time,
        step,
        body.get("model"),
        serials,
        entry.removal_reason,
        *entry.warnings,
        logged,
        " → ".join(body["codes"]) if entry.type == EntryType.TRANSFER else "",
        *map(body.get, ("basis", "reason", "note")),
    )
    badge = None if entry.state == "standing" else ("unknown", STATES[entry.state])
    act = reverse("transfer-act", args=[body["transfer"]]) if entry.type == EntryType.TRANSFER else None
    return HistoryLine(
        entry, entry.title, show(list(filter(None, said))), act, badge, may_replace(user, entry)
    )


def history_of(user: User, point: Point, rows: int | None) -> list[HistoryLine]:
    # The first entry is the point's own creation, which the tab of changes shows.
    entries = (
        point.entries.filter(number__gt=1)
        .exclude(type__in=(EntryType.VOID, EntryType.DETAILS))
        .select_related("replaced_by")
    )
    places = list(point.placements.select_related("unit").order_by("-pk"))
    return [history_line(user, entry, places) for entry in entries.in_history_order().reverse()[:rows]]


def card_lines(point: Point, spec: Spec) -> list[tuple[Card, Task | None]]:
    today = point.district.today()
    tasks = {due.card: Task(due, due.status_on(today)) for due in point.dues.all()}
    return [(SHEETS[card], tasks.get(card)) for card in sheets_of(point, spec)]


def facts_of(point: Point, spec: Spec) -> list[tuple[object, object]]:
    flags = {
        _("side track"): not spec.main_track,
        _("jointless track"): spec.jointless,
        _("single-relay control circuit"): spec.single_relay,
        _("transmits continuously"): spec.continuous,
        _("wrong-direction running"): spec.wrong_direction,
    }
    facts = [
        (_("Direction"), direction_of(point)),
        (_("Track"), point.track),
        (_("Kilometre"), point.ordinate),
        (_("Span"), point.span),
        (_("Crew"), point.station.crew),
        (_("Commissioned on"), point.commissioned_on),
        (_("Control"), CONTROLS[spec.control]),
        (_("Loop type"), spec.loop_type),
        (_("Delay relays"), spec.delay_relays),
        (_("Features"), [label for label, holds in flags.items() if holds]),
        (_("Id in the railway's systems"), point.external_id),
    ]
    return [(label, value) for label, value in facts if value]


def point_tabs(point: Point) -> list[Link]:
    return [
        link_to(_("Overview"), "point", point.pk),
        link_to(_("History"), "point-history", point.pk),
        link_to(_("Trends"), "point-trends", point.pk),
        link_to(_("Changes"), "point-changes", point.pk),
        link_to(_("Passport"), "passport", point.pk),
    ]


def point_head(point: Point) -> dict[str, object]:
    """What the page head shows on each of a point's tabs."""
    return {
        "title": point.name,
        "subtitle": f"{point.station.name} · {point.system_label} · {point.kind_label}",
        "breadcrumbs": [
            link_to(_("Points"), "points"),
            link_to(point.station.name, "station", point.station_id),
        ],
        "tabs": point_tabs(point),
        "point": point,
    }


def register_actions(user: User, point: Point, *, has_case: bool = False) -> list[Link]:
    if not may(user, Role.ENGINEER):
        return []
    actions = [
        link_to(_("Change nominal data"), "point-revise", point.pk, icon="edit"),
        link_to(_("Name and place"), "point-edit", point.pk),
        link_to(_("Copy"), "point-copy", point.pk, icon="copy"),
    ]
    if point.family != Family.CODED.value and not point.retired_on and not has_case:
        actions.append(link_to(_("Open a renewal case"), "renewal-new", point.pk))
    return actions if point.retired_on else [*actions, link_to(_("Retire"), "point-retire", point.pk)]


def field_actions(user: User, point: Point) -> list[Link]:
    actions = [
        link_to(_("Passport, PDF"), "passport-pdf", point.pk, icon="print", rare=may(user, Role.MECHANIC))
    ]
    if may(user, Role.MECHANIC) and not point.retired_on:
        event_url = reverse("event-new", args=[point.station_id], query={"point": point.pk})
        actions += [
            Link(_("Event"), event_url, "plus"),
            link_to(_("Defect"), "defect-new", point.pk, icon="plus"),
        ]
    if may(user, Role.SUPERVISOR) and not point.retired_on:
        label, url_name = (
            (_("Switch on"), "switch-on") if point.switched_off_at else (_("Switch off"), "switch-off")
        )
        actions.append(link_to(label, url_name, point.pk, icon="off", rare=not point.switched_off_at))
    elif may(user, Role.MECHANIC) and not point.retired_on and not point.switched_off_at:
        actions.append(
            link_to(
                _("Ask to switch the point off"), "switch-off-request-new", point.pk, icon="off", rare=True
            )
        )
    if may(user, Role.ENGINEER) and point.project and not point.retired_on:
        actions.append(link_to(_("Accept into service"), "point-accept", point.pk, primary=True))
    return actions


def point_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    spec = installed_on(point, point.district.today())
    case = open_case(point)
    context = {
        **point_head(point),
        "actions": field_actions(user, point),
        "register_actions": register_actions(user, point, has_case=case is not None),
        "may_enter": may(user, Role.MECHANIC) and not point.retired_on,
        "may_retype": may(user, Role.SUPERVISOR) and not point.project,
        "spec": spec,
        "generators": standing_on(point, point.district.today()).generators,
        "switch_off_requests": waiting_requests(user).filter(point=point),
        "misjudged": misjudged(point),
        "owed": owed_before_acceptance(point) if point.project else None,
        "renewal": case,
        "cards": card_lines(point, spec),
        "defects": point.defects.filter(state=DefectState.OPEN)
        .select_related("record__snapshot")
        .order_by("pk"),
        "watches": point.watches.select_related("record__snapshot").order_by("pk"),
        "diagram": loop_diagram(spec, point.name),
        "facts": facts_of(point, spec),
        "history": history_of(user, point, HISTORY_ROWS),
    }
    return render(request, "registry/point.html", context)


def history_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    return render(
        request,
        "registry/point_history.html",
        {**point_head(point), "history": history_of(user, point, None)},
    )
