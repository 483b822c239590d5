"""Notes a device's calls, and keeps a person who has a duty on its page. REST has its own gate."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from maintenance.accounts.devices import note_call
from maintenance.accounts.models import User
from sautops.auth.duties import by_way_of_duty, duty_of, review_enrolment
from sautops.auth.sessions import SessionStore


class SignedInMiddleware:
    """Stands after LoginRequiredMiddleware."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        review_enrolment(request)
        session = request.session
        if isinstance(session, SessionStore):
            session.agent = request.headers.get("User-Agent", "")
            if isinstance(request.user, User) and session.row:
                note_call(session.row, request.user, session.agent)
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *_arguments: Any) -> HttpResponse | None:
        if not getattr(view, "login_required", True) or not isinstance(request.user, User):
            return None
        asked_for = request.resolver_match and request.resolver_match.url_name
        if duty_of(request, request.user) in (None, asked_for):
            return None
        address = request.get_full_path() if request.method == "GET" else "/"
        return redirect(by_way_of_duty(request, request.user, address))
