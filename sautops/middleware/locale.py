"""Answers each request in the person's language and time zone."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation

from maintenance.accounts.models import RAILWAY_TIME, User
from maintenance.accounts.zones import read_by
from passports.printer import QueueFull
from sautops.middleware.transient_errors import is_transient, try_again, wait_for_printer

logger = logging.getLogger(__name__)


def activate_locale(user: User) -> None:
    """Use this person's language and time zone for the rest of the request."""
    translation.activate(user.language)
    timezone.activate(user.time_zone)


class UserLocaleMiddleware:
    """Stands after AuthenticationMiddleware."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        language = chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(language), timezone.override(RAILWAY_TIME):
            person = request.user if isinstance(request.user, User) else None
            if person:
                activate_locale(person)
            request.is_user_loaded = True  # type: ignore[attr-defined]
            with read_by(person):
                response = self.get_response(request)
            response.headers.setdefault("Content-Language", translation.get_language() or language)
            return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        """Here, so that a 503 too is in the person's language."""
        if isinstance(exception, QueueFull):
            return wait_for_printer(request)
        if not is_transient(exception):
            return None
        logger.error("The request was put off: %s", exception)
        return try_again(request)
