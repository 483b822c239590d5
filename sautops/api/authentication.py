"""Who is calling: a program with a token, or a page with its session."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from maintenance.accounts.models import Token, User
from maintenance.accounts.tokens import use_token
from maintenance.norms.words import show
from sautops.auth.duties import duty_of
from sautops.middleware.locale import activate_locale


class BearerAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = use_token(secret.strip())
        if token is None:
            raise AuthenticationFailed(_("The token is unknown or revoked."))
        activate_locale(token.owner)
        if token.has_expired:
            cause = _("The token has expired: its last day was %(day)s.")
            raise AuthenticationFailed(cause % {"day": show(token.expires_on)})
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class PageAuthentication(authentication.SessionAuthentication):
    """A page names the person it was opened for, so that the next one to sign in never signs their entry."""

    def authenticate(self, request: Request) -> Any:
        found = super().authenticate(request)
        expected = request.headers.get("X-Sautops-User")
        if found and expected and expected != str(found[0].pk):
            raise AuthenticationFailed(_("Another person has signed in on this device."))
        # 401, on which a phone keeps its entries waiting. It would take 403 for their refusal.
        if found and duty_of(request, found[0]):
            raise AuthenticationFailed(_("Finish signing in: open the site, and do what it asks."))
        return found


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class PageScheme(OpenApiAuthenticationExtension):
    target_class = PageAuthentication
    name = "session"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "cookie", "name": "sessionid"}
