"""The addresses at which a card is filled in or corrected. The field app draws the sheet."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from maintenance.accounts.models import Role
from maintenance.accounts.rights import require
from maintenance.checks.voiding import role_to_replace
from maintenance.registry.nominal import sheets_of, spec_on
from sautops.ui.current_user import user_of
from sautops.ui.lookup import point_or_404, record_or_404
from sautops.web.checks.field import shell


def new_check(request: HttpRequest, pk: int, card: int) -> HttpResponse:
    point = point_or_404(user_of(request), pk)
    require(user_of(request), Role.MECHANIC, point.district_id)
    if card not in sheets_of(point, spec_on(point, point.district.today())):
        raise Http404
    return shell(request)


def amend(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    record = record_or_404(user, uuid)
    require(user, role_to_replace(user, record), record.district_id)
    return redirect("record", uuid) if record.successor else shell(request)
