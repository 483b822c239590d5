from typing import cast

from django.http import HttpRequest

from maintenance.accounts.models import User


def user_of(request: HttpRequest) -> User:
    """The signed-in person. LoginRequiredMiddleware has turned everyone else away."""
    return cast(User, request.user)
