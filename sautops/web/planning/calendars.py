"""A person's calendar feed, and the tab of the profile that issues and revokes its address."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from maintenance.planning.calendars import calendar_of, feed_owner, issue_feed, revoke_feed
from maintenance.planning.models.plans import CalendarFeed
from sautops.middleware.locale import activate_locale
from sautops.ui.current_user import user_of
from sautops.ui.forms import issues_once
from sautops.ui.links import absolute
from sautops.web.accounts.profile import tabs
from sautops.web.planning.plan_visits import visit_address


def feed_address(request: HttpRequest, secret: str) -> str:
    return absolute(request, reverse("calendar-feed", args=[secret]))


@never_cache
@issues_once
def calendar_tab(request: HttpRequest) -> HttpResponse:
    user, address = user_of(request), None
    if "revoke" in request.POST:
        revoke_feed(by=user)
        messages.success(request, _("The calendar's address is revoked."))
        return redirect("calendar")
    if request.method == "POST":
        # Shown in this answer, with no redirect: a message or the session would have to store it.
        address = feed_address(request, issue_feed(by=user))
    feed = CalendarFeed.objects.filter(owner=user).first()
    context = {"title": user.name, "tabs": tabs(), "address": address, "feed": feed}
    return render(request, "planning/plans/calendar.html", context)


@login_not_required
@never_cache
@require_safe
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    owner = feed_owner(secret)
    if owner is None:
        raise Http404
    activate_locale(owner)
    content = calendar_of(owner, lambda visit: absolute(request, visit_address(visit)))
    return HttpResponse(content, content_type="text/calendar; charset=utf-8")
