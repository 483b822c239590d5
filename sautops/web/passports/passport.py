"""A point's technical passport: the page and the PDF."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import may
from maintenance.registry.models import Point
from passports.cabinets import last_taken, note_taken, state_now
from passports.models import Cabinet, Printout
from passports.passport import Passport, passport_html
from passports.printing import printed
from passports.span import WHOLE, Span
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, PageForm, problems_into, require_valid
from sautops.ui.links import Link, absolute, link_to
from sautops.ui.lookup import point_or_404
from sautops.ui.pdf_response import pdf_response
from sautops.web.passports.cabinets import STATE_TONES, update_link
from sautops.web.registry.point_detail import point_head


class SpanForm(PageForm):
    saves_nothing = True
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)

    def clean(self) -> dict[str, Any]:
        with problems_into(self):
            self.cleaned_data["span"] = Span(self.cleaned_data.get("since"), self.cleaned_data.get("until"))
        return self.cleaned_data

    def span(self) -> Span:
        require_valid(self)
        span: Span = self.cleaned_data["span"]
        return span


def printed_response(request: HttpRequest, point: Point, span: Span) -> tuple[Printout, HttpResponse]:
    printout, pdf = printed(Passport(point, span), absolute(request, "/"))
    return printout, pdf_response(pdf, f"паспорт {point.full_name} {span}")


def passport_page(request: HttpRequest, pk: int) -> HttpResponse:
    user, form = user_of(request), SpanForm(request.GET)
    point = point_or_404(user, pk)
    span = form.span() if form.is_valid() else WHOLE
    address = reverse("passport-pdf", args=[pk], query=span.query())
    context = point_head(point) | {
        "actions": [
            Link(_("Passport, PDF"), address, "print", primary=True),
            link_to(_("Check a passport's file"), "passport-verify", icon="ok", rare=True),
        ],
        "point": point,
        "form": form,
        "is_limited": span != WHOLE,
        "passport": passport_html(point, span),
    }
    if not point.retired_on:
        state = state_now(point)
        cabinet = Cabinet.objects.select_related("printout", "placed_by").filter(point=point).first()
        taken = may(user, Role.MECHANIC) and last_taken(Point.objects.filter(pk=pk), user).first()
        context |= {
            "state": (STATE_TONES[state], state.label),
            "cabinet": cabinet,
            "taken": taken not in (cabinet.printout.chain() if cabinet else ()) and taken,
            "continuation": cabinet and cabinet.can_be_continued and update_link(cabinet.printout, True),
        }
    return render(request, "passports/page.html", context, status=400 if form.errors else 200)


def passport_file(request: HttpRequest, pk: int) -> HttpResponse:
    point, form = point_or_404(user_of(request), pk), SpanForm(request.GET)
    if not form.is_valid():
        return passport_page(request, pk)
    printout, response = printed_response(request, point, form.span())
    note_taken(Printout.objects.filter(pk=printout.pk), user_of(request))
    return response
