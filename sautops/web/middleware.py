"""What holds for every request: the reader's language and time zone, and a busy database's answer."""

from collections.abc import Callable

from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from maintenance.accounts.models import User

# The railways keep Moscow time, so it serves those who have no district of their own.
RAILWAY_TIME = "Europe/Moscow"
# lock_not_available, deadlock_detected, serialization_failure
POSTGRESQL_BUSY = {"55P03", "40P01", "40001"}
RETRY_AFTER_SECONDS = 5


def speak_to(user: User) -> None:
    """Use this person's language and time zone for the rest of the request."""
    translation.activate(user.language)
    timezone.activate(user.district.timezone if user.district else RAILWAY_TIME)


def is_busy(error: BaseException) -> bool:
    """Whether the database gave up waiting for a lock, so that the same request may yet succeed."""
    if not isinstance(error, OperationalError):
        return False
    return "is locked" in str(error) or getattr(error.__cause__, "sqlstate", None) in POSTGRESQL_BUSY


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
        if not is_busy(exception):
            return None
        headers = {"Retry-After": str(RETRY_AFTER_SECONDS)}
        if request.path.startswith("/api/"):
            detail = _("The server is busy. Try again in a few seconds.")
            return JsonResponse({"detail": detail}, status=503, headers=headers)
        return HttpResponse(render_to_string("503.html"), status=503, headers=headers)
