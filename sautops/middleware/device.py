"""Tells the field app whose device this is, in a cookie that its scripts can read with no network.

The cookie outlives the session and grants nothing. See static/js/field/person.js.
"""

from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.contrib.auth import SESSION_KEY, logout
from django.http import HttpRequest, HttpResponse

from maintenance.accounts.models import User

COOKIE = "sautops_person"
# Left by someone who signed out with no network.
SIGNED_OUT = "out"
# Set and deleted with the mark, but out of a script's reach. Safari erases what a script has written after
# seven days, so this cookie alone means that the mark was SIGNED_OUT.
WITNESS = "sautops_marked"
LIFE = timedelta(days=400)


class DevicePersonMiddleware:
    """Stands after AuthenticationMiddleware."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        mark = request.COOKIES.get(COOKIE)
        has_witness = WITNESS in request.COOKIES
        if (mark == SIGNED_OUT or (has_witness and not mark)) and request.user.is_authenticated:
            logout(request)
        before = request.user
        response = self.get_response(request)
        # REST puts a token's owner, or nobody, into the request; only the session tells whose device it is.
        signed_in = request.session.get(SESSION_KEY)
        person = next(
            (u for u in (request.user, before) if isinstance(u, User) and str(u.pk) == signed_in), None
        )
        if person and (mark != (wanted := f"{person.pk}.{person.language}") or not has_witness):
            secure = settings.SESSION_COOKIE_SECURE
            response.set_cookie(COOKIE, wanted, LIFE, secure=secure, samesite="Lax")
            response.set_cookie(WITNESS, "1", LIFE, secure=secure, httponly=True, samesite="Lax")
        elif mark and not person and request.resolver_match and request.resolver_match.url_name == "sign-out":
            response.delete_cookie(COOKIE, samesite="Lax")
            response.delete_cookie(WITNESS, samesite="Lax")
        return response
