"""The district's times for each card."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Role
from maintenance.accounts.rights import require
from maintenance.norms.cards import CARDS
from maintenance.planning.work_times import DEFAULTS, Times, set_times, times_of
from sautops.ui.current_user import user_of
from sautops.ui.forms import NumberField, PageForm, carry_version, edits, form_page, posted, problems_into
from sautops.web.planning.plans import district_or_404, month_link


class TimesForm(PageForm):
    def __init__(self, data: QueryDict | None, times: Times) -> None:
        super().__init__(data, initial=times.as_fields())
        labels = {f"card{number}": _("%(card)s, minutes") % {"card": card} for number, card in CARDS.items()}
        for name, default in DEFAULTS.as_fields().items():
            hint, digits = _("Our default: %(value)s.") % {"value": default}, {"inputmode": "numeric"}
            self.fields[name] = (
                forms.IntegerField(label=labels[name], help_text=hint, widget=forms.TextInput(digits))
                if name in labels
                else NumberField(label=_("One person's working day, hours"), help_text=hint)
            )


@edits(District)
def times_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    district = district_or_404(user, pk)
    require(user, Role.SUPERVISOR, pk)
    back, form = month_link(pk, district.today()), TimesForm(posted(request), times_of(district))
    carry_version(form)
    if form.is_valid():
        with problems_into(form):
            set_times(by=user, district=district, **form.cleaned_data)
            messages.success(request, _("Saved. Make the plan again to lay the work out by these times."))
            return redirect(back.url)
    intro = _(
        "One person's time at one point, with the way there. The regulation gives no times: "
        "the defaults are this program's own estimates, so put in the district's norms."
    )
    return form_page(
        request, form, title=_("Times of work"), subtitle=district, breadcrumbs=[back], intro=intro
    )
