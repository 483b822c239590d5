from collections.abc import Callable

from django.http import HttpRequest, HttpResponse


class NoStoreMiddleware:
    """Keeps all but the public pages out of the browser's cache, where the next person would find them."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        view = request.resolver_match and request.resolver_match.func
        if request.path.startswith("/api/") or getattr(view, "login_required", True):
            response.headers.setdefault("Cache-Control", "no-store")
        return response
