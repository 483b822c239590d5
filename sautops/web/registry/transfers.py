"""Transferring stations to another district, and the acts of past transfers."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may, require
from maintenance.exchange.transfer.stations import transfer_district, transfer_station
from maintenance.norms import text_limits
from maintenance.norms.words import show
from maintenance.registry.models import Station, Transfer
from passports.transfer_act import transfer_act_pdf
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, Listing, SearchFilter, has_districts
from sautops.listing.filters import IdFilter, districts_of
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    PageForm,
    choices_from,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import Link, link_to
from sautops.ui.pdf_response import pdf_response
from sautops.web.registry.choices import CrewField
from sautops.web.registry.stations import station_crumbs


class TransferFilters(Filters):
    search = SearchFilter("station__search_key")
    station = IdFilter("station")
    district = DistrictFilter(method="of_either_side")
    since = DayFilter("effective_on", lookup_expr="gte", label=_("From"))

    def of_either_side(self, rows: QuerySet[Transfer], name: str, district: District) -> QuerySet[Transfer]:
        return rows.filter(Q(former=district) | Q(district=district))


def list_actions(user: User) -> list[Link]:
    allowed = may(user, Role.ENGINEER) and has_districts(user)
    return [link_to(_("Transfer all of a district's stations"), "district-transfer")] if allowed else []


TRANSFERS = Listing(
    name="transfers",
    title=_("Transfers of stations"),
    rows=lambda user: Transfer.objects.visible_to(user),
    filters=TransferFilters,
    columns=[
        Column("station", _("Station"), lambda row: row.body["station"]),
        Column("day", _("Date of the transfer"), "effective_on", sort=["effective_on"]),
        Column("former", _("Handed over by"), lambda row: row.body["former"]["code"]),
        Column("district", _("Taken over by"), lambda row: row.body["district"]["code"]),
        Column("points", _("Points"), lambda row: len(row.body["points"]), numeric=True),
        Column("basis", _("Basis")),
        Column("entered_by", _("Typed by"), lambda row: row.body["entered_by"]["name"]),
        Column("entered_at", _("When"), sort=["id"]),
        Column(
            "act",
            _("Act of transfer"),
            lambda row: "PDF",
            link=lambda row: reverse("transfer-act", args=[row.uuid]),
        ),
    ],
    # By entry: a correction may bear an earlier date than the transfer that it undoes.
    sort="-entered_at",
    empty=_("No station has changed district. A transfer begins on the station's page."),
    actions=list_actions,
)


class DistrictChoice(forms.ModelChoiceField):
    def __init__(self, label: Any) -> None:
        super().__init__(None, label=label, empty_label="—")

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.code} · {obj.name}"


class OrderForm(PageForm):
    id = EntryIdField()
    district = DistrictChoice(_("District that takes over"))
    effective_on = DayField(label=_("Date of the transfer"), initial=timezone.localdate)
    basis = forms.CharField(
        label=_("Basis"), max_length=text_limits.BASIS, help_text=_("The order, by its number and date.")
    )


class TransferForm(OrderForm):
    crew = CrewField(help_text=_("Of the district that takes over. It can be chosen later."))

    def __init__(self, *args: Any, user: User, station: Station) -> None:
        super().__init__(*args)
        choices_from(self, "district", districts_of(user).exclude(pk=station.district_id))
        gone = _("The station is in this district already: it has been transferred meanwhile.")
        if self.data.get("district") == str(station.district_id):
            self.fields["district"].error_messages = {"invalid_choice": gone}
        if last := station.transfers.order_by("pk").last():
            # The other district's day may have begun earlier than the person's.
            self.initial["effective_on"] = max(timezone.localdate(), last.effective_on)
        crew: Any = self.fields["crew"]
        crew.offer_to(user)
        crew.queryset = crew.queryset.exclude(district=station.district_id)


class MergerForm(OrderForm):
    former = DistrictChoice(_("District that hands over"))
    field_order = ["former"]

    def __init__(self, *args: Any, user: User) -> None:
        super().__init__(*args)
        for name in ("former", "district"):
            choices_from(self, name, districts_of(user))


def _cannot_transfer(request: HttpRequest, **head: object) -> HttpResponse | None:
    user = user_of(request)
    require(user, Role.ENGINEER)
    if districts_of(user).count() > 1:
        return None
    return render(request, "registry/no_transfer.html", head, status=400 if request.method == "POST" else 200)


@saves_once
def transfer(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    head: dict[str, Any] = {
        "title": _("Transfer to another district"),
        "subtitle": f"{station} · {station.district.code}",
        "breadcrumbs": station_crumbs(station),
    }
    if refusal := _cannot_transfer(request, **head):
        return refusal
    form = TransferForm(posted(request), user=user, station=station)
    if form.is_valid():
        with problems_into(form):
            transfer_station(by=user, station=station, **form.cleaned_data)
            messages.success(request, _("The station is transferred. Print the act, and its passports anew."))
            return redirect(f"{reverse('transfers')}?station={pk}")
    intro = _(
        "The station goes at once, with its points, their whole history, files, generators and open work. "
        "Its present district will see only the act. A mistake is put right by transferring it back."
    )
    return form_page(request, form, intro=intro, submit=_("Transfer"), danger=True, **head)


@saves_once
def merge(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    head: dict[str, Any] = {
        "title": _("Transfer all of a district's stations"),
        "breadcrumbs": [link_to(_("Stations"), "stations"), link_to(TRANSFERS.title, "transfers")],
    }
    if refusal := _cannot_transfer(request, **head):
        return refusal
    form = MergerForm(posted(request), user=user)
    if form.is_valid():
        with problems_into(form):
            count = len(transfer_district(by=user, **form.cleaned_data))
            messages.success(request, _("Stations transferred: %(count)s.") % {"count": count})
            return redirect("transfers")
    intro = _(
        "For merging two districts. Every station goes at once, each with its act, and so do the spare "
        "generators, the instruments and the drivers' reports. An administrator then moves the people."
    )
    return form_page(request, form, intro=intro, submit=_("Transfer"), danger=True, **head)


def act_response(user: User, uuid: UUID) -> HttpResponse:
    found = get_object_or_404(Transfer.objects.visible_to(user), uuid=uuid)
    title = f"Акт передачи {found.body['station']} {show(found.effective_on)}"
    return pdf_response(transfer_act_pdf(found), title)


def act(request: HttpRequest, uuid: UUID) -> HttpResponse:
    return act_response(user_of(request), uuid)
