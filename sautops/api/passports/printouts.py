from django.http import HttpResponse
from rest_framework.request import Request

from sautops.api.base import PDF, Endpoint, describe
from sautops.web.passports.printouts import blank_response, labels_response, route_list_response


class Labels(Endpoint):
    @describe("QR labels for a station's points", PDF, name="labels")
    def get(self, request: Request, id: int) -> HttpResponse:
        """One for each point in service. Its code holds the server's address and `/p/UUID/`."""
        return labels_response(request, self.user, id)


class RouteList(Endpoint):
    @describe("A station's list of points and routes", PDF, name="route_list")
    def get(self, request: Request, id: int) -> HttpResponse:
        """The Ведомость, in Russian, by today's nominal data. Projects are marked."""
        return route_list_response(self.user, id)


class BlankSheet(Endpoint):
    @describe("A card's blank sheet for a point", PDF, name="blank_sheet")
    def get(self, request: Request, id: int, card: int) -> HttpResponse:
        """In Russian, with today's norms and the values of the last pass."""
        return blank_response(self.user, id, card)
