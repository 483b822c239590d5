"""Passports: one as a PDF, many as a ZIP, and the printouts in cabinets."""

from typing import Any
from uuid import UUID

from django.http import FileResponse, HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import District, Role
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Station
from passports.bulk import printouts_in, require_ready
from passports.cabinets import last_taken, place_printouts
from passports.comparison import KINDS, differences
from passports.models import Bundle, BundleState, CabinetState, Printout
from passports.span import Span
from sautops.api.answers import ObjectSerializer
from sautops.api.base import (
    PDF,
    WRITE_REFUSALS,
    CodeReference,
    Endpoint,
    Id,
    Reference,
    RequestSerializer,
    ResponseSerializer,
    describe,
    describe_list,
    visible,
)
from sautops.ui.lookup import point_or_404
from sautops.web.passports.bundles import BUNDLES, bundle_or_404, order_bundle, zip_response
from sautops.web.passports.cabinets import CABINETS, compare_listed, printout_or_404
from sautops.web.passports.passport import SpanForm, printed_response

SPAN = [
    OpenApiParameter("since", OpenApiTypes.DATE, description="Leave out checks before this day."),
    OpenApiParameter("until", OpenApiTypes.DATE, description="The passport as of this day's end."),
]


class NewBundle(RequestSerializer):
    district = CodeReference(District, required=False, help_text="By default the station's, or your own.")
    station = Reference(Station, required=False)
    only_outdated = serializers.BooleanField(
        required=False, help_text="Leave out the points whose cabinet has a current printout."
    )
    since = serializers.DateField(required=False)
    until = serializers.DateField(required=False)


class BundleData(ResponseSerializer):
    id = serializers.UUIDField(source="uuid")
    district = serializers.CharField(source="district.code")
    station = serializers.IntegerField(source="station_id", allow_null=True)
    only_outdated = serializers.BooleanField()
    since = serializers.DateField(allow_null=True)
    until = serializers.DateField(allow_null=True)
    state = serializers.ChoiceField(BundleState.values)
    done = serializers.IntegerField()
    total = serializers.IntegerField()
    asked_at = serializers.DateTimeField()
    finished_at = serializers.DateTimeField(allow_null=True)


class DifferenceData(ResponseSerializer):
    kind = serializers.ChoiceField(KINDS)
    message = serializers.CharField()
    record = serializers.UUIDField(allow_null=True)


class PrintoutData(ResponseSerializer):
    id = serializers.UUIDField()
    point = serializers.IntegerField()
    made_on = serializers.DateField()
    since = serializers.DateField(allow_null=True)
    until = serializers.DateField(allow_null=True)
    fingerprint = serializers.CharField()
    continues = serializers.UUIDField(
        allow_null=True, help_text="Of a continuation sheet: the printout before it."
    )
    sheet = serializers.IntegerField(help_text="A continuation sheet's number; 0 for a whole passport.")
    current = serializers.BooleanField(help_text="With the sheets before it, and without any after it.")
    changes = DifferenceData(many=True)


class PlacedPrintout(ObjectSerializer):
    point = serializers.IntegerField(source="pk")
    printout = serializers.UUIDField(source="cabinet.printout.uuid", allow_null=True)
    placed_at = serializers.DateTimeField(source="cabinet.placed_at", allow_null=True)
    placed_by = serializers.CharField(source="cabinet.placed_by.login", allow_null=True, help_text="A login.")


class CabinetData(PlacedPrintout):
    state = serializers.ChoiceField(CabinetState.values, source="cabinet_state")
    can_be_continued = serializers.BooleanField(help_text="It is outdated, and lacks only new rows.")

    def can_be_continued_of(self, point: Any) -> bool:
        return bool(point.cabinet_state == CabinetState.OUTDATED and point.cabinet.can_be_continued)


class Placement(RequestSerializer):
    """Exactly one of the three."""

    printout = Id(required=False)
    bundle = Id(required=False, help_text="Every printout in this ZIP.")
    station = Reference(
        Station,
        required=False,
        help_text="What you last took from the site for its points; if nothing, what colleagues took.",
    )


class PlacedData(ResponseSerializer):
    placed = serializers.IntegerField()


class Passport(Endpoint):
    @describe("The technical passport", PDF, name="passport", parameters=SPAN)
    def get(self, request: Request, id: int) -> HttpResponse:
        """Appendix 2 or 3, in Russian as the form is. Failed, amended and voided checks are left out.

        It is PDF/A-3, with the printed records attached as `records.json`. Fetching it marks no cabinet.
        """
        return printed_response(request, point_or_404(self.user, id), SpanForm(request.GET).span())[1]


class Bundles(Endpoint):
    role_to_write = Role.READER

    @describe_list("List ZIPs of passports", BUNDLES, BundleData, name="list_bundles")
    def get(self, request: Request) -> Response:
        return self.page_of(BUNDLES, BundleData)

    @describe("Order a ZIP of passports", {201: BundleData, 200: BundleData}, NewBundle, name="order_bundle")
    def post(self, request: Request) -> Response:
        """It is printed in the background. The same order again, while it prints, gives 200 and that ZIP."""
        wish = self.read(NewBundle)
        wish["span"] = Span(wish.get("since"), wish.get("until"))
        bundle, is_new = order_bundle(request, self.user, wish)
        return Response(BundleData(bundle).data, 201 if is_new else 200)


class OneBundle(Endpoint):
    @describe("Read a ZIP's progress", {200: BundleData}, name="read_bundle")
    def get(self, request: Request, uuid: UUID) -> Response:
        return Response(BundleData(bundle_or_404(self.user, uuid)).data)


class BundleFile(Endpoint):
    @describe(
        "Download a ZIP of passports",
        {(200, "application/zip"): OpenApiTypes.BINARY, 409: WRITE_REFUSALS[409]},
        name="download_bundle",
    )
    def get(self, request: Request, uuid: UUID) -> FileResponse:
        """409 until its state is `ready`."""
        bundle = bundle_or_404(self.user, uuid)
        require_ready(bundle)
        return zip_response(bundle)


class OnePrintout(Endpoint):
    @describe("Whether a printout is still current", {200: PrintoutData}, name="read_printout")
    def get(self, request: Request, uuid: UUID) -> Response:
        """Its id is in its QR code and in its attached `records.json`."""
        printout = printout_or_404(self.user, uuid)
        changes = differences(printout)
        data = {key: getattr(printout, key) for key in ("made_on", "since", "until", "fingerprint", "sheet")}
        data["continues"] = printout.continues and printout.continues.uuid
        data |= {"id": uuid, "point": printout.point_id, "current": not changes, "changes": changes}
        return Response(PrintoutData(data).data)


class Cabinets(Endpoint):
    @describe_list("List the printouts in cabinets", CABINETS, CabinetData, name="list_cabinets")
    def get(self, request: Request) -> Response:
        compare_listed(self.user, request.GET)
        return self.page_of(CABINETS, CabinetData)

    @describe("Confirm that printouts are in cabinets", {200: PlacedData}, Placement, name="place_printouts")
    def post(self, request: Request) -> Response:
        given = self.read(Placement)
        if len(given) != 1:
            raise Invalid({"printout": _("Name exactly one of: printout, bundle, station.")})
        if "station" in given:
            points = given["station"].points.all()
            printouts = last_taken(points, self.user) or last_taken(points)
        elif "bundle" in given:
            bundle = visible(Bundle, self.user, "bundle", str(given["bundle"]), "uuid")
            require_ready(bundle)
            printouts = printouts_in(bundle)
        else:
            printout = visible(Printout, self.user, "printout", str(given["printout"]), "uuid")
            printouts = Printout.objects.filter(pk=printout.pk)
        return Response(PlacedData({"placed": place_printouts(by=self.user, printouts=printouts)}).data)
