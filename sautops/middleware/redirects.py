from collections.abc import Callable
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse


class KeepMethodMiddleware:
    """Stands before the redirects to HTTPS and to a closing slash.

    Clients follow a 301 with a GET, so a write would be answered with a list and 200, and nothing saved.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if response.status_code == HTTPStatus.MOVED_PERMANENTLY and request.method not in ("GET", "HEAD"):
            response.status_code = HTTPStatus.PERMANENT_REDIRECT
        return response
