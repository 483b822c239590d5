from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request

from sautops.api.base import Endpoint, describe
from sautops.lookup import point_or_404
from sautops.web.passports import passport_response


class Passport(Endpoint):
    @describe("The technical passport", {(200, "application/pdf"): OpenApiTypes.BINARY}, name="passport")
    def get(self, request: Request, id: int) -> HttpResponse:
        """Appendix 2 or 3, in Russian as the form is. Failed, amended and voided checks are left out."""
        return passport_response(point_or_404(self.user, id))


urlpatterns = [path("points/<int:id>/passport.pdf", Passport.as_view(), name="passport")]
