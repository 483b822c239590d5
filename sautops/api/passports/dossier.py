"""A station's dossier, as a PDF or a ZIP. The same request is repeated until it is printed."""

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from passports.dossier.orders import PrintingFailed
from sautops.api.base import CAUSES, DETAIL, PDF, Endpoint, ResponseSerializer, describe
from sautops.web.passports.dossier import dossier_for, file_response, station_or_404
from sautops.web.passports.passport import SpanForm

RETRY_AFTER_SECONDS = 2
PERIOD = [
    OpenApiParameter("since", OpenApiTypes.DATE, description="The first day. By default, the whole history."),
    OpenApiParameter("until", OpenApiTypes.DATE, description="The last day. By default, today."),
]


class DossierProgress(ResponseSerializer):
    done = serializers.IntegerField()
    total = serializers.IntegerField()


MEANWHILE = {
    202: OpenApiResponse(DossierProgress, "It is being printed. Ask again after `Retry-After` seconds."),
    409: OpenApiResponse(CAUSES, "Too many of the caller's dossiers are being printed."),
    503: OpenApiResponse(DETAIL, "The printing failed, or the server is busy. Asking again starts it anew."),
}


class DossierEndpoint(Endpoint):
    def answer(self, request: Request, station_id: int, kind: str) -> HttpResponseBase:
        station, headers = station_or_404(self.user, station_id), {"Retry-After": str(RETRY_AFTER_SECONDS)}
        try:
            dossier, contents = dossier_for(request, self.user, station, SpanForm(request.GET).span())
        except PrintingFailed:
            detail = _("The dossier could not be printed; the server's log has the cause.")
            return Response({"detail": detail}, 503, headers=headers)
        if contents:
            return file_response(dossier, contents, kind)
        return Response(DossierProgress(dossier).data, 202, headers=headers)


class DossierPdf(DossierEndpoint):
    @describe("A station's dossier", PDF | MEANWHILE, name="dossier_pdf", parameters=PERIOD)
    def get(self, request: Request, id: int) -> HttpResponseBase:
        """In Russian. 202 while it prints, and again whenever what it says has changed."""
        return self.answer(request, id, "pdf")


class DossierZip(DossierEndpoint):
    @describe(
        "A station's dossier with its attachments",
        {(200, "application/zip"): OpenApiTypes.BINARY} | MEANWHILE,
        name="dossier_zip",
        parameters=PERIOD,
    )
    def get(self, request: Request, id: int) -> HttpResponseBase:
        """The same PDF, each passport by itself, and every file that the dossier lists."""
        return self.answer(request, id, "zip")
