"""The orders that change how often a card is done."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Railway
from maintenance.checks.models import CardPeriod
from maintenance.checks.periods import LONGEST_MONTHS, may_set_periods, set_card_period
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS
from maintenance.norms.schedule import PERIOD_MONTHS
from sautops.listing import Column, Filters, Listing
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, PageForm, choices_from, form_page, posted, problems_into, saves_once
from sautops.ui.links import adding, link_to
from sautops.web.registry.point_columns import card_filter


class PeriodFilters(Filters):
    card = card_filter()


PERIODS = Listing(
    name="periods",
    title=_("Orders on periods"),
    rows=lambda user: (
        CardPeriod.objects.standing()
        .filter(railway__in=Railway.objects.visible_to(user))
        .select_related("railway", "set_by")
    ),
    filters=PeriodFilters,
    columns=[
        Column("card", _("Card"), lambda period: CARDS[period.card], sort=["card", "effective_on"]),
        Column("railway", _("Railway"), sort=["railway__sort_key", "effective_on"]),
        Column("months", _("Period, months"), numeric=True),
        Column("effective_on", _("Takes effect on"), sort=["effective_on"]),
        Column("basis", _("Basis")),
        Column("set_by", _("Typed by")),
        Column(
            "void",
            _("Entered in error"),
            lambda period: _("Void"),
            link=lambda period: reverse("entry-void", args=[period.uuid]),
            shown=may_set_periods,
        ),
    ],
    sort="-effective_on",
    empty=_("No order has changed a period, so those of the 2003 Technology hold."),
    actions=lambda user: adding(_("Change a period"), "period-new", may_set_periods(user)),
)


class PeriodForm(PageForm):
    railway: forms.Field = forms.ModelChoiceField(None, label=_("Railway"), empty_label=None)
    card = forms.TypedChoiceField(label=_("Card"), coerce=int, choices=[(n, CARDS[n]) for n in PERIOD_MONTHS])
    months = forms.IntegerField(label=_("Period, months"), min_value=1, max_value=LONGEST_MONTHS)
    effective_on = DayField(label=_("Takes effect on"))
    basis = forms.CharField(
        label=_("Basis"), max_length=text_limits.BASIS, help_text=_("The order's number and date.")
    )


@saves_once
def new_period(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not may_set_periods(user):
        raise PermissionDenied(_("Only an engineer of the whole railway changes a card's period."))
    form = PeriodForm(posted(request))
    choices_from(form, "railway", Railway.objects.visible_to(user).order_by("sort_key"))
    if form.is_valid():
        with problems_into(form):
            set_card_period(by=user, **form.cleaned_data)
            messages.success(request, _("The period is changed, and the due dates with it."))
            return redirect("periods")
    return form_page(
        request,
        form,
        title=_("Change a period"),
        breadcrumbs=[link_to(PERIODS.title, "periods")],
        intro=_("A check that fell due before the order took effect stays due from its old date."),
    )
