"""What a person who has signed in must do before anything else opens."""

from urllib.parse import urlencode

from django.contrib import auth
from django.http import HttpRequest
from django.urls import reverse

from maintenance.accounts.models import User
from maintenance.accounts.second_factor import factor_of, is_required_of

# Each is the name of the page that does it.
CHANGE_PASSWORD, ENROL = "password-change", "second-factor"
# Set on signing in, so that a new requirement leaves alone the sessions that came before it.
MUST_ENROL = "must_enrol"


def sign_in(request: HttpRequest, person: User, backend: str) -> None:
    """The person has given every proof that they have."""
    auth.login(request, person, backend)
    if is_required_of(person) and not factor_of(person):
        request.session[MUST_ENROL] = True


def duty_of(request: HttpRequest, person: User) -> str | None:
    """It costs no query."""
    if person.must_change_password and not person.in_directory:
        return CHANGE_PASSWORD
    return ENROL if MUST_ENROL in request.session else None


def review_enrolment(request: HttpRequest) -> None:
    """For a session that waits to enrol: things may have changed since it signed in."""
    if MUST_ENROL not in request.session or not isinstance(request.user, User):
        return
    if factor_of(request.user):
        # It was turned on elsewhere, and this session has shown only the password.
        auth.logout(request)
    elif not is_required_of(request.user):
        del request.session[MUST_ENROL]


def by_way_of_duty(request: HttpRequest, person: User, address: str) -> str:
    """Where to send a person who is going to `address`."""
    duty = duty_of(request, person)
    return f"{reverse(duty)}?{urlencode({'next': address})}" if duty else address
