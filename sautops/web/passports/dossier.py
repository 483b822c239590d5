"""A station's dossier: choosing its period, watching it print, and taking it."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header, urlencode
from django.utils.translation import gettext as _

from maintenance.accounts.models import User
from maintenance.base import jobs
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Station
from passports import printer
from passports.dossier.archive import zip_chunks
from passports.dossier.orders import PrintingFailed, ask_for_dossier, pdf_path
from passports.dossier.parts import Contents
from passports.dossier.summary import Number, numbers_of
from passports.file_names import safe_name
from passports.models import Dossier
from passports.pdf import FORM_LANGUAGE
from passports.span import Span
from sautops.monitoring.server_status import TICK_IS_STALE, tick_age
from sautops.ui.current_user import user_of
from sautops.ui.forms import problems_into
from sautops.ui.links import absolute
from sautops.web.passports.passport import SpanForm
from sautops.web.registry.stations import station_crumbs

WAIT_FOR_A_WORKER = timedelta(seconds=5)


def station_or_404(user: User, pk: int) -> Station:
    return get_object_or_404(Station.objects.visible_to(user).select_related("district__railway"), pk=pk)


def dossier_for(
    request: HttpRequest, user: User, station: Station, span: Span
) -> tuple[Dossier, Contents | None]:
    """As `ask_for_dossier`. While no worker runs, a request for a waiting order prints a slice itself."""
    dossier, contents = ask_for_dossier(by=user, station=station, span=span, origin=absolute(request, "/"))
    age, has_waited = tick_age(), timezone.now() - dossier.asked_at > WAIT_FOR_A_WORKER
    if not contents and has_waited and dossier.job_id and (age is None or age > TICK_IS_STALE):
        with suppress(printer.QueueFull), printer.place_in_queue():
            jobs.run(dossier.job_id)
    return dossier, contents


def file_response(dossier: Dossier, contents: Contents, kind: str) -> HttpResponseBase:
    name = f"досье {safe_name(dossier.station.name)} {dossier.span}.{kind}"
    headers = {"Content-Language": FORM_LANGUAGE}
    if kind == "pdf":
        file = pdf_path(dossier).open("rb")
        return FileResponse(file, filename=name, content_type="application/pdf", headers=headers)
    headers["Content-Disposition"] = str(content_disposition_header(as_attachment=True, filename=name))
    return StreamingHttpResponse(
        zip_chunks(dossier, contents), content_type="application/zip", headers=headers
    )


def list_address(number: Number, dossier: Dossier) -> str:
    query = {
        "station": str(dossier.station_id),
        **dossier.span.query(number.period_prefix),
        **number.filters,
    }
    return f"{reverse(number.listing)}?{urlencode(query)}" if number.listing else ""


def dossier_page(request: HttpRequest, pk: int) -> HttpResponse:
    """With a period in its address, it orders that dossier unless it is there."""
    user = user_of(request)
    station = station_or_404(user, pk)
    today = station.district.today()
    is_asked = "since" in request.GET or "until" in request.GET
    # The figures' own period.
    usual = {"since": today - relativedelta(months=11, day=1), "until": today}
    form = SpanForm(request.GET if is_asked else None, initial=usual)
    context: dict[str, Any] = {
        "title": _("Dossier for an inspector"),
        "subtitle": station.name,
        "breadcrumbs": station_crumbs(station),
        "station": station,
        "form": form,
    }
    if form.is_valid():
        try:
            with problems_into(form):
                dossier, contents = dossier_for(request, user, station, form.span())
                context |= {"dossier": dossier, "query": urlencode(dossier.span.query())}
                if contents:
                    numbers = numbers_of(contents.evidence)
                    context["numbers"] = [(number, list_address(number, dossier)) for number in numbers]
        except PrintingFailed:
            context["has_failed"] = True
    return render(request, "passports/dossier/page.html", context, status=400 if form.errors else 200)


def dossier_file(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    user, form = user_of(request), SpanForm(request.GET)
    station = station_or_404(user, pk)
    # The page tells of a refusal, and orders anew what has failed.
    with suppress(Invalid, PrintingFailed):
        dossier, contents = dossier_for(request, user, station, form.span())
        if contents:
            return file_response(dossier, contents, kind)
    query = {name: request.GET.get(name, "") for name in form.fields}
    return redirect(f"{reverse('station-dossier', args=[pk])}?{urlencode(query)}")
