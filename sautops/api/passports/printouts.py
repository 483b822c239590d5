from typing import Any

from django.http import HttpResponse
from rest_framework.request import Request

from sautops.api.base import PDF, WRITE_REFUSALS, Endpoint, describe
from sautops.web.passports.continuation import point_response, station_response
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


SHEETS: dict[Any, Any] = {**PDF, 409: WRITE_REFUSALS[409]}


class Continuation(Endpoint):
    @describe("The continuation sheet that a point's cabinet lacks", SHEETS, name="continuation_sheet")
    def get(self, request: Request, id: int) -> HttpResponse:
        """409 if the cabinet is current, unconfirmed, or needs the whole passport. It marks no cabinet."""
        return point_response(request, self.user, id)[1]


class Continuations(Endpoint):
    @describe("The continuation sheets that a station's cabinets lack", SHEETS, name="continuation_sheets")
    def get(self, request: Request, id: int) -> HttpResponse:
        """At most 40 in a file. Each sheet's id is in its attached `POINT-records.json`."""
        return station_response(request, self.user, id)[1]
