"""What the pages on the way in share: their bare frame, and where they lead afterwards."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from sautops.auth.duties import by_way_of_duty
from sautops.ui.current_user import user_of
from sautops.ui.forms import form_page

# With no menu, since none of it would open.
BARE = "accounts/bare.html"


def next_address(request: HttpRequest) -> str:
    address = request.GET.get("next", "")
    is_ours = url_has_allowed_host_and_scheme(address, {request.get_host()}, request.is_secure())
    # Anything else `redirect` would take for a route's name.
    return address if is_ours and "/" in address else reverse("home")


def onward(request: HttpRequest) -> str:
    """To the next duty, or to where the person was going."""
    return by_way_of_duty(request, user_of(request), next_address(request))


def bare_form_page(request: HttpRequest, form: forms.BaseForm, **context: object) -> HttpResponse:
    """Takes `title`, `intro` and `submit`."""
    return form_page(request, form, "accounts/bare_form.html", **context)
