"""The page that takes a passport's PDF and compares it with the ledger."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from maintenance.registry.models import Point
from passports.verifying import verify_passport
from sautops.ui.current_user import user_of
from sautops.ui.forms import PageForm, form_page, posted, problems_into
from sautops.ui.links import link_to
from sautops.web.passports.cabinets import CABINETS


class PassportFileForm(PageForm):
    saves_nothing = True
    file = forms.FileField(
        label=_("The passport's PDF file"), widget=forms.FileInput({"accept": "application/pdf,.pdf"})
    )


def verify_page(request: HttpRequest) -> HttpResponse:
    form, verdicts = PassportFileForm(posted(request), request.FILES or None), []
    if form.is_valid():
        with problems_into(form):
            verdicts = verify_passport(form.cleaned_data["file"], Point.objects.visible_to(user_of(request)))
    return form_page(
        request,
        form,
        "passports/verify.html",
        title=_("Check a passport's file"),
        breadcrumbs=[link_to(CABINETS.title, "cabinets")],
        verdicts=verdicts,
    )
