"""A point's technical passport: the page and the PDF."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from maintenance.registry.models import Point
from passports.passport import passport_html, passport_pdf
from sautops.links import link_to
from sautops.lookup import point_or_404
from sautops.web.navigation import user_of
from sautops.web.point import point_head


def pdf_response(point: Point) -> HttpResponse:
    name = slugify(f"паспорт {point.full_name}".replace(".", " "), allow_unicode=True)
    disposition = content_disposition_header(as_attachment=False, filename=f"{name}.pdf")
    headers = {"Content-Disposition": disposition, "Content-Language": "ru"}
    return HttpResponse(passport_pdf(point), content_type="application/pdf", headers=headers)


def passport_page(request: HttpRequest, pk: int) -> HttpResponse:
    point = point_or_404(user_of(request), pk)
    context = point_head(point) | {
        "actions": [link_to(_("Passport, PDF"), "passport-pdf", pk, icon="print", primary=True)],
        "passport": passport_html(point),
    }
    return render(request, "passports/page.html", context)


def passport_file(request: HttpRequest, pk: int) -> HttpResponse:
    return pdf_response(point_or_404(user_of(request), pk))


urlpatterns = [
    path("points/<int:pk>/passport/", passport_page, name="passport"),
    path("points/<int:pk>/passport.pdf", passport_file, name="passport-pdf"),
]
