"""Refuses an oversized request by its declared length, before any of it is read or spooled to disk."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

MOST_MEGABYTES = 64


class BodyLimitMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if not length.isdecimal() or int(length[:20]) <= MOST_MEGABYTES * 2**20:
            return self.get_response(request)
        detail = _("The request is larger than %(most)s MB. Send fewer or smaller files.") % {
            "most": MOST_MEGABYTES
        }
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": detail}, status=413)
        return render(request, "413.html", {"detail": detail}, status=413)
