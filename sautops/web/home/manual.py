"""The user guide: a page for each role, and one for a district's first day. It is in Russian only."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from sautops.ui.current_user import user_of
from sautops.ui.links import link_to

PAGES = {"first-day": _("First day"), **dict(Role.choices)}


def own_page(request: HttpRequest) -> HttpResponse:
    return redirect("manual-page", user_of(request).role)


def manual_page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in PAGES:
        raise Http404
    tabs = [link_to(label, "manual-page", page) for page, label in PAGES.items()]
    context = {"title": _("User guide"), "tabs": tabs, "picture": f"manual/{name}.webp"}
    return render(request, f"home/manual/{name}.html", context)
