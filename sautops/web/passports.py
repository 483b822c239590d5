"""A point's technical passport: the page and the PDF."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext as _

from maintenance.registry.models import Point
from passports.passport import passport_html, passport_pdf
from sautops.links import link_to
from sautops.lookup import point_or_404
from sautops.pdf_response import pdf_response
from sautops.web.navigation import user_of
from sautops.web.point import point_head


def passport_response(point: Point) -> HttpResponse:
    return pdf_response(passport_pdf(point), f"паспорт {point.full_name}")


def passport_page(request: HttpRequest, pk: int) -> HttpResponse:
    point = point_or_404(user_of(request), pk)
    context = point_head(point) | {
        "actions": [link_to(_("Passport, PDF"), "passport-pdf", pk, icon="print", primary=True)],
        "passport": passport_html(point),
    }
    return render(request, "passports/page.html", context)


def passport_file(request: HttpRequest, pk: int) -> HttpResponse:
    return passport_response(point_or_404(user_of(request), pk))


urlpatterns = [
    path("points/<int:pk>/passport/", passport_page, name="passport"),
    path("points/<int:pk>/passport.pdf", passport_file, name="passport-pdf"),
]
