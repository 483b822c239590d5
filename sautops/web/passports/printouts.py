"""What is printed to be taken to the track: labels, blank sheets and a station's list of routes."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from maintenance.accounts.models import User
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import sheets_of, spec_on
from passports.blank_sheet import blank_sheet_pdf
from passports.labels import labels_pdf
from passports.route_list import route_list_pdf
from sautops.ui.current_user import user_of
from sautops.ui.links import absolute
from sautops.ui.lookup import point_or_404
from sautops.ui.pdf_response import pdf_response


def labels_response(request: HttpRequest, user: User, pk: int) -> HttpResponse:
    station = get_object_or_404(Station.objects.visible_to(user).select_related("district"), pk=pk)
    return pdf_response(labels_pdf(station, absolute(request, "/")), f"этикетки {station.name}")


def route_list_response(user: User, pk: int) -> HttpResponse:
    station = get_object_or_404(Station.objects.visible_to(user).select_related("district__railway"), pk=pk)
    return pdf_response(route_list_pdf(station), f"ведомость точек и маршрутов {station.name}")


def blank_response(user: User, pk: int, card: int) -> HttpResponse:
    point = point_or_404(user, pk)
    if card not in sheets_of(point, spec_on(point, point.district.today())):
        raise Http404
    return pdf_response(blank_sheet_pdf(point, card), f"бланк карты {card} {point.full_name}")


def labels_file(request: HttpRequest, pk: int) -> HttpResponse:
    return labels_response(request, user_of(request), pk)


def route_list_file(request: HttpRequest, pk: int) -> HttpResponse:
    return route_list_response(user_of(request), pk)


def blank_file(request: HttpRequest, pk: int, card: int) -> HttpResponse:
    return blank_response(user_of(request), pk, card)


def open_label(request: HttpRequest, uuid: UUID) -> HttpResponse:
    """Where a label leads when a phone's own camera reads it."""
    return redirect("point", get_object_or_404(Point.objects.visible_to(user_of(request)), uuid=uuid).pk)
