"""What holds for every request: the reader's language and time zone, caching, the answer during an outage."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation

from maintenance.accounts.models import RAILWAY_TIME, User
from sautops.outages import is_passing, try_again

logger = logging.getLogger(__name__)


def speak_to(user: User) -> None:
    """Use this person's language and time zone for the rest of the request."""
    translation.activate(user.language)
    timezone.activate(user.time_zone)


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


class ReaderMiddleware:
    """Stands after AuthenticationMiddleware."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        language = chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(language), timezone.override(RAILWAY_TIME):
            if isinstance(request.user, User):
                speak_to(request.user)
            response = self.get_response(request)
            response.headers.setdefault("Content-Language", translation.get_language() or language)
            return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not is_passing(exception):
            return None
        logger.error("The request was put off: %s", exception)
        return try_again(request)
