"""ZIPs of passports: asking for one, watching it print, and taking it."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Station
from passports.bulk import KEPT_FOR, ask_for_bundle, printouts_in, zip_path
from passports.cabinets import note_taken
from passports.file_names import safe_name
from passports.models import Bundle, BundleState
from sautops.listing import Column, DistrictFilter, Filters, Listing, RelatedFilter, has_districts
from sautops.listing.filters import districts_of
from sautops.ui.current_user import user_of
from sautops.ui.forms import choices_from, form_page, posted, problems_into, saves_once
from sautops.ui.links import absolute, adding, link_to
from sautops.web.passports.cabinets import CABINETS, confirm
from sautops.web.passports.passport import SpanForm
from sautops.web.registry.choices import stations_of

STATE_TONES = {BundleState.PRINTING: "soon", BundleState.READY: "ok", BundleState.FAILED: "failed"}


class BundleFilters(Filters):
    district = DistrictFilter()
    station = RelatedFilter("station", stations_of, label=_("Station"))


BUNDLES = Listing(
    name="passport-zips",
    title=_("ZIPs of passports"),
    rows=lambda user: Bundle.objects.visible_to(user).select_related(
        "district", "station", "asked_by", "job"
    ),
    filters=BundleFilters,
    columns=[
        Column(
            "asked_at", _("Ordered"), link=lambda row: reverse("bundle", args=[row.uuid]), sort=["asked_at"]
        ),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("station", _("Station"), lambda row: row.station.name if row.station else _("All")),
        Column("state", _("State"), "state.label", badge=lambda row: STATE_TONES[row.state]),
        Column("total", _("Passports"), numeric=True),
        Column("asked_by", _("Ordered by"), "asked_by.name"),
    ],
    sort="-asked_at",
    empty=_("No ZIPs have been ordered lately."),
    actions=lambda user: adding(_("Order a ZIP"), "bundle-new"),
)


class BundleForm(SpanForm):
    district = forms.ModelChoiceField(District.objects.none(), label=_("District"), required=False)
    station = forms.ModelChoiceField(
        Station.objects.none(), label=_("Station"), required=False, empty_label=_("All")
    )
    only_outdated = forms.BooleanField(
        label=_("Only where the cabinet's printout is out of date or not confirmed"), required=False
    )
    field_order = ["district", "station", "only_outdated"]

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices_from(self, "district", districts_of(user))
        choices_from(self, "station", stations_of(user))
        if user.district_id:
            del self.fields["district"]


def order_bundle(request: HttpRequest, user: User, wish: dict[str, Any]) -> tuple[Bundle, bool]:
    """`wish` has `span`, and may have `district`, `station` and `only_outdated`."""
    station = wish.get("station")
    district = wish.get("district") or (station.district if station else user.district)
    if district is None:
        raise Invalid({"district": _("Name a district or a station.")})
    return ask_for_bundle(
        by=user,
        district=district,
        station=station,
        span=wish["span"],
        only_outdated=wish.get("only_outdated", False),
        origin=absolute(request, "/"),
    )


@saves_once
def new_bundle(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = BundleForm(user, posted(request), initial=request.GET.dict())
    if form.is_valid():
        with problems_into(form):
            return redirect("bundle", order_bundle(request, user, form.cleaned_data)[0].uuid)
    return form_page(
        request,
        form,
        title=_("Passports as one ZIP"),
        breadcrumbs=[link_to(CABINETS.title, "cabinets")],
        intro=_("Without dates, each passport holds its point's whole history."),
        submit=_("Order a ZIP"),
    )


def bundle_or_404(user: User, uuid: UUID) -> Bundle:
    return get_object_or_404(BUNDLES.rows(user), uuid=uuid)


def bundle_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    bundle = bundle_or_404(user, uuid)
    context = {
        "title": _("Passports as one ZIP"),
        "subtitle": bundle.place,
        "breadcrumbs": [link_to(CABINETS.title, "cabinets"), link_to(BUNDLES.title, "bundles")],
        "bundle": bundle,
        "tone": STATE_TONES[bundle.state],
        "kept_until": bundle.asked_at + KEPT_FOR,
        "may_place": may(user, Role.MECHANIC) and not bundle.until and bundle.total,
    }
    return render(request, "passports/bundle.html", context)


def zip_response(bundle: Bundle) -> FileResponse:
    try:
        file = zip_path(bundle).open("rb")
    except FileNotFoundError:
        raise Http404 from None
    name = f"паспорта {safe_name(bundle.place)} {bundle.asked_on}.zip"
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")


def bundle_file(request: HttpRequest, uuid: UUID) -> HttpResponseBase:
    bundle = bundle_or_404(user_of(request), uuid)
    if bundle.state != BundleState.READY:
        return redirect("bundle", uuid)
    note_taken(printouts_in(bundle), user_of(request))
    return zip_response(bundle)


@require_POST
def place_bundle(request: HttpRequest, uuid: UUID) -> HttpResponse:
    bundle = bundle_or_404(user_of(request), uuid)
    if bundle.state != BundleState.READY:
        return redirect("bundle", uuid)
    confirm(request, printouts_in(bundle))
    return redirect(reverse("cabinets") + (f"?station={bundle.station_id}" if bundle.station_id else ""))
