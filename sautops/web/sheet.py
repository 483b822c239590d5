"""The page on which a card is filled in. static/js/sheet/ draws it, and saves through REST."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import ensure_csrf_cookie

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.checks.blank import blank_sheet, last_passed
from maintenance.checks.models import Record
from maintenance.checks.voiding import role_to_replace
from maintenance.norms.cards import CARDS
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from sautops.links import link_to
from sautops.lookup import point_or_404, record_or_404
from sautops.web.navigation import user_of
from sautops.web.point_lists import point_crumbs


def colleagues_of(user: User, point: Point) -> list[dict[str, str]]:
    people = User.objects.filter(district=point.district_id, is_active=True).exclude(role=Role.READER)
    return [person.signature() for person in [user, *people.exclude(pk=user.pk).order_by("sort_key")]]


@ensure_csrf_cookie
def sheet_page(request: HttpRequest, point: Point, card: int, original: Record | None = None) -> HttpResponse:
    user = user_of(request)
    day = original.day if original else point.district.today()
    spec = spec_on(point, day)
    if card not in spec.cards:
        raise Http404
    setup = {
        "user": user.pk,
        "point": point.pk,
        "timezone": point.district.timezone,
        "day": day,
        "sheet": blank_sheet(spec, card, last_passed(point, card, day)),
        "people": colleagues_of(user, point),
        "original": original.body if original else None,
        "urls": {
            "sheet": reverse("api:sheet", args=[point.pk, card]),
            "save": reverse("api:records"),
            "records": reverse("records"),
            "signIn": reverse("sign-in", query={"next": request.path}),
        },
    }
    context = {
        "title": CARDS[card],
        "subtitle": point.full_name,
        "breadcrumbs": point_crumbs(point),
        "actions": [link_to(_("How it is done"), "guide", card, icon="info")],
        "setup": setup,
        "original": original,
    }
    return render(request, "checks/sheet.html", context)


def new_check(request: HttpRequest, pk: int, card: int) -> HttpResponse:
    point = point_or_404(user_of(request), pk)
    require(user_of(request), Role.MECHANIC, point.district_id)
    return sheet_page(request, point, card)


def amend(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    record = record_or_404(user, uuid)
    require(user, role_to_replace(user, record), record.district_id)
    if record.successor:
        return redirect("record", uuid)
    return sheet_page(request, record.point, record.card_info.number, record)


urlpatterns = [
    path("points/<int:pk>/cards/<int:card>/", new_check, name="sheet"),
    path("records/<uuid:uuid>/correct/", amend, name="record-amend"),
]
