"""Continuation sheets, for one point or a whole station."""

from collections.abc import Callable, Sequence

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from maintenance.accounts.models import User
from maintenance.base.errors import Conflict
from maintenance.registry.models import Station
from passports.cabinets import note_taken
from passports.continuation import continuation_of, continuations_of
from passports.models import Printout
from sautops.ui.current_user import user_of
from sautops.ui.links import absolute
from sautops.ui.lookup import point_or_404
from sautops.ui.pdf_response import pdf_response

Printed = tuple[Sequence[Printout], HttpResponse]


def point_response(request: HttpRequest, user: User, pk: int) -> Printed:
    point = point_or_404(user, pk)
    sheet, pdf = continuation_of(point, absolute(request, "/"))
    return [sheet], pdf_response(pdf, f"лист продолжения {sheet.sheet} {point.full_name}")


def station_response(request: HttpRequest, user: User, pk: int) -> Printed:
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    sheets, pdf = continuations_of(station.points.all(), absolute(request, "/"))
    return sheets, pdf_response(pdf, f"листы продолжения {station.name}")


def _taken(
    request: HttpRequest, pk: int, print_: Callable[[HttpRequest, User, int], Printed], back: str
) -> HttpResponse:
    try:
        sheets, response = print_(request, user_of(request), pk)
    except Conflict as error:
        messages.error(request, str(error.problems["printout"]))
        return redirect(back)
    note_taken(Printout.objects.filter(pk__in=[sheet.pk for sheet in sheets]), user_of(request))
    return response


def point_file(request: HttpRequest, pk: int) -> HttpResponse:
    return _taken(request, pk, point_response, reverse("passport", args=[pk]))


def station_file(request: HttpRequest, pk: int) -> HttpResponse:
    return _taken(request, pk, station_response, reverse("cabinets", query={"station": pk}))
