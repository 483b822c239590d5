"""What the locomotive should have done: a look-up for whoever investigates a report."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from maintenance.norms import onboard
from sautops.ui.forms import PageForm, form_page
from sautops.ui.links import link_to


class LookUpForm(PageForm):
    edition = forms.ChoiceField(label=_("Edition"), choices=list(onboard.EDITIONS.items()), initial="2013")
    signal = forms.ChoiceField(label=_("Cab signal"), choices=list(onboard.SIGNALS.items()))
    situation = forms.ChoiceField(label=_("Situation"), choices=list(onboard.SITUATIONS.items()))


def look_up(request: HttpRequest) -> HttpResponse:
    form, cases, others = LookUpForm(request.GET or None), [], []
    if form.is_valid():
        found = onboard.look_up(**form.cleaned_data)
        cases = [([onboard.EDITIONS[edition] for edition in case.editions], case) for case in found]
        others = [onboard.SITUATIONS[key] for key in onboard.situations_at(form.cleaned_data["signal"])]
    head = {
        "title": _("What the locomotive should do"),
        "breadcrumbs": [link_to(_("Crews' reports"), "reports")],
    }
    return form_page(
        request, form, "lifecycle/onboard.html", intro=onboard.DISCLAIMER, cases=cases, others=others, **head
    )
