"""Puts the limits on attempts, and a line in the log, around any form that checks a password or a code."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from maintenance.accounts import attempts
from maintenance.accounts.models import SecondFactor, User
from sautops.auth.ldap import LdapUnavailable
from sautops.middleware.addresses import client_address

logger = logging.getLogger("sautops.security")

STATUSES = {"locked": 429, "directory_away": 503}


@contextmanager
def password_attempt(request: HttpRequest, login: str, factor: SecondFactor | None = None) -> Iterator[None]:
    """The block raises `ValidationError` for a wrong password; or, with `factor`, for a wrong code."""
    address, outcome = client_address(request), "wrong"
    try:
        attempt = attempts.begin_attempt(login=login, address=address, factor=factor)
        yield
        attempts.forgive(attempt)
        outcome = "right"
    except attempts.TooManyAttempts as error:
        outcome, seconds = "locked", math.ceil(error.wait.total_seconds())
        message = _(
            "Too many wrong passwords. Try again in %(minutes)s min, or ask your administrator for a new one."
        )
        if factor:
            message = _("Too many wrong codes. Try again in %(minutes)s min.")
        wait = {"minutes": math.ceil(seconds / 60), "seconds": seconds}
        raise forms.ValidationError(message, outcome, wait) from None
    except LdapUnavailable:
        attempt.delete()
        outcome = "directory_away"
        message = _("The railway's directory does not answer. Try again later, or tell your administrator.")
        raise forms.ValidationError(message, outcome) from None
    finally:
        # What is no account's login may be a password typed into the wrong field.
        user = login if User.objects.filter(login=login).exists() else None
        facts = {"outcome": outcome, "user": user, "address": address, "path": request.path}
        logger.info("code" if factor else "password", extra={"facts": facts})


def with_refusal_status(response: HttpResponse, form: forms.BaseForm) -> HttpResponse:
    for error in (error for errors in form.errors.as_data().values() for error in errors):
        response.status_code = STATUSES.get(error.code or "", response.status_code)
        if error.code == "locked" and error.params:
            response["Retry-After"] = error.params["seconds"]
    return response
