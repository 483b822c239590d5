"""Tells the work that a request queues at which address the site was opened."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from maintenance.checks.printing_ahead import requested_at


class OriginMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with requested_at(lambda: request.build_absolute_uri("/")):
            return self.get_response(request)
