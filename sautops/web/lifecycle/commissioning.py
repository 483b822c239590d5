"""A project's acceptance, and the station's table of Appendix 1."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.checks.models import Entry, EntryType
from maintenance.lifecycle.commissioning import accept_point
from maintenance.registry.models import Station
from passports.commissioning import commissioning_pdf
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, LinesField, PageForm, form_page, posted, problems_into, saves_once
from sautops.ui.lookup import point_or_404
from sautops.ui.pdf_response import pdf_response
from sautops.web.registry.point_columns import point_crumbs


class AcceptanceForm(PageForm):
    accepted_on = DayField(label=_("Date"))
    commission = LinesField(label=_("Commission"), help_text=_("One member on a line: position and name."))


@saves_once
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.ENGINEER, point.district_id)
    # One commission usually accepts the whole station.
    last = (
        Entry.objects.filter(point__station=point.station_id, type=EntryType.ACCEPTANCE)
        .standing()
        .order_by("pk")
        .last()
    )
    initial = {"accepted_on": point.district.today(), "commission": last and last.body["commission"]}
    form = AcceptanceForm(posted(request), initial=initial)
    if form.is_valid():
        with problems_into(form):
            accept_point(by=user, point=point, **form.cleaned_data)
            messages.success(request, _("The point is in service: its passport and its schedule have begun."))
            return redirect("point", pk)
    title = _("Accept into service")
    return form_page(
        request, form, title=title, subtitle=point.full_name, breadcrumbs=point_crumbs(point), submit=title
    )


def table_response(user: User, pk: int) -> HttpResponse:
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    return pdf_response(commissioning_pdf(station), f"таблица проверки {station.name}")


def table_file(request: HttpRequest, pk: int) -> HttpResponse:
    return table_response(user_of(request), pk)
