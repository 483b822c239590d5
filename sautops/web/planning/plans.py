"""The plan-graph of a year or a month: the page, its files, and the button that makes it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from datetime import date, timedelta
from functools import partial
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may
from maintenance.norms.problems import Invalid
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.planning.absences import absences_between
from maintenance.planning.graph import Graph, graph_of
from maintenance.planning.load import DayLoad
from maintenance.planning.outings import outings_of
from maintenance.planning.plans import make_plan, plannable_years
from maintenance.planning.progress import STATES, unplanned_dues
from passports import printer
from passports.plan import plan_pdf, plan_xlsx
from passports.plan_orders import is_large, order_plan
from sautops.listing.exports import XLSX
from sautops.listing.filters import districts_of
from sautops.listing.own_crews import CrewScope
from sautops.ui.current_user import user_of
from sautops.ui.links import Link, link_to
from sautops.web.planning.arranging.tiles import tiles_of

FILES = {"pdf": (plan_pdf, "application/pdf"), "xlsx": (plan_xlsx, XLSX)}
MOST_UNPLANNED_SHOWN = 5


def district_or_404(user: User, pk: int) -> District:
    return get_object_or_404(District.objects.visible_to(user), pk=pk)


def month_link(district_id: int, day: date) -> Link:
    return link_to(_("Plan-graph"), "plan-month", district_id, day.year, day.month)


def plan_file(graph: Graph, kind: str) -> HttpResponse:
    write, media_type = FILES[kind]
    disposition = content_disposition_header(kind != "pdf", f"{graph.file_name}.{kind}")
    return HttpResponse(write(graph), content_type=media_type, headers={"Content-Disposition": disposition})


def file_of(read_graph: Callable[[], Graph], kind: str) -> HttpResponse:
    """A full queue refuses a PDF before its graph is read, which takes seconds in a large district."""
    with printer.place_in_queue() if kind == "pdf" else nullcontext():
        return plan_file(read_graph(), kind)


def plans(request: HttpRequest) -> HttpResponse:
    districts = districts_of(user_of(request))
    links = [Link(district, month_link(district.pk, district.today()).url) for district in districts]
    if len(links) == 1:
        return redirect(links[0].url)
    return render(request, "planning/plans/districts.html", {"title": _("Plan-graph"), "links": links})


def plan(request: HttpRequest, pk: int, year: int, month: int | None = None) -> HttpResponse:
    user = user_of(request)
    district = district_or_404(user, pk)
    if not EARLIEST_DAY.year < year < LATEST_DAY.year or month not in (None, *range(1, 13)):
        raise Http404
    if request.method == "POST":
        try:
            make_plan(by=user, district=district, year=year)
            messages.success(request, _("The plan is made from today's due dates."))
        except Invalid as error:
            messages.error(request, str(error.problems["year"]))
        return redirect(request.get_full_path())

    crews = list(district.crews.order_by("sort_key"))
    crew = next((crew for crew in crews if str(crew.pk) == request.GET.get("crew")), None)
    scope = CrewScope(request)
    # Someone whose crews are all elsewhere sees the whole of this district.
    has_own = any(one.district_id == pk for one in scope.crews)
    own = has_own and scope.is_own
    # A program, which asks for no page, is given the PDF itself however long that takes.
    wants_progress = request.GET.get("export") == "pdf" and "text/html" in request.headers.get("Accept", "")
    if wants_progress and is_large(district, year, month, crew):
        return redirect(
            "plan-order", order_plan(by=user, district=district, year=year, month=month, crew=crew, own=own)
        )
    read_graph = partial(graph_of, user, district, year, month, crew, own=own)
    if request.GET.get("export") in FILES:
        return file_of(read_graph, request.GET["export"])

    graph = read_graph()
    made = district.plans.filter(year=year).select_related("made_by").first()
    is_ahead = year in plannable_years(district)
    unplanned = unplanned_dues(district, crew) if made and is_ahead else []
    unplanned = [due for due in unplanned if not own or due.point.station_id in scope.station_ids]
    # What narrows a list to the same stations. A named district stands for all its crews.
    place: dict[str, object] = (
        {} if own else {"district": district.code, **({"crew": crew.pk} if crew else {})}
    )
    if own and not user.district_id:
        place = {"within": district.pk}
    context = {
        "title": _("Plan-graph"),
        "subtitle": district,
        "graph": graph,
        "made": made,
        "crew": crew,
        "crews": crews,
        "states": STATES.values(),
        "may_make": is_ahead and may(user, Role.SUPERVISOR),
        "unplanned": unplanned[:MOST_UNPLANNED_SHOWN],
        "unplanned_count": len(unplanned),
        "visits": outings_of(graph.total.work) if month else [],
        "times": graph.roster.times,
        "tiles": tiles_of(graph, place),
        "overfilled": list(_overfilled(graph)),
        "absences": absences_between(district, graph.spans[0].first_day, graph.last_day) if month else [],
        "may_arrange": may(user, Role.SUPERVISOR),
        "crew_scope": scope if has_own else None,
    }
    return render(
        request,
        "planning/plans/graph.html",
        context | _links(user, graph, {"crew": crew.pk} if crew else scope.query),
    )


def _overfilled(graph: Graph) -> Iterator[tuple[str, DayLoad, str]]:
    for part in graph.crews:
        for load in (load for load in part.loads if load.is_overfilled):
            place = {"crew": part.crew.pk} if part.crew else {"district": graph.district.code}
            yield part.name, load, reverse("plan-work", query={**place, "since": load.day, "until": load.day})


def _links(user: User, graph: Graph, narrowed: Mapping[str, object]) -> dict[str, object]:
    pk, year, month, today = graph.district.pk, graph.year, graph.month, graph.district.today()

    def address(year: int, month: int | None, **query: object) -> str:
        url = (
            reverse("plan-month", args=[pk, year, month]) if month else reverse("plan-year", args=[pk, year])
        )
        query |= narrowed
        return f"{url}?{urlencode(query)}" if query else url

    before, after = (
        graph.spans[0].first_day - timedelta(1),
        graph.spans[-1].first_day + timedelta(31 if not month else 1),
    )
    actions = [
        Link("PDF", address(year, month, export="pdf"), "print"),
        Link("XLSX", address(year, month, export="xlsx"), "download"),
    ]
    if may(user, Role.SUPERVISOR):
        actions += [
            link_to(_("Enter an absence"), "absence-new", pk, icon="person"),
            link_to(_("Working days"), "plan-days", pk, icon="calendar", rare=True),
            link_to(_("Times of work"), "plan-times", pk, icon="settings", rare=True),
        ]
    actions += [
        link_to(_("Absences"), "absences", icon="person", rare=True),
        link_to(_("Postponements"), "postponements", icon="soon", rare=True),
        link_to(_("Approvals of the plan"), "plan-approvals", icon="document", rare=True),
    ]
    shown_month = month or (today.month if year == today.year else 1)
    return {
        "actions": actions,
        "previous": address(before.year, month and before.month),
        "following": address(after.year, month and after.month),
        "scales": [
            Link(pgettext_lazy("plan", "Month"), address(year, shown_month), current=bool(month)),
            Link(pgettext_lazy("plan", "Year"), address(year, None), current=not month),
        ],
    }
