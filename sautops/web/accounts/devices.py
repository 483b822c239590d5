"""One's own signed-in devices, and signing out one's own or, as an administrator, another's."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from maintenance.accounts.devices import handle_of, sign_ins_of, sign_out_devices
from maintenance.accounts.models import User
from sautops.ui.current_user import user_of
from sautops.web.accounts.administration import admin_of
from sautops.web.accounts.profile import tabs


def _this_device(request: HttpRequest) -> str:
    return handle_of(request.session.session_key or "")


def device_table(request: HttpRequest, person: User) -> dict[str, object]:
    """The context of accounts/device_table.html."""
    here = _this_device(request)
    found = sorted(sign_ins_of(person), key=lambda one: one.handle != here)
    return {"devices": found, "this_device": here, "others": [one for one in found if one.handle != here]}


def _sign_out(request: HttpRequest, person: User) -> None:
    # The page names each device, so that a form sent late never ends a sign-in that it did not show.
    handles = set(" ".join(request.POST.getlist("devices")).split()) - {_this_device(request)}
    if ended := sign_out_devices(by=user_of(request), person=person, handles=handles):
        messages.success(request, _("Devices signed out: %(count)s.") % {"count": ended})
    else:
        messages.info(request, _("That device is already signed out."))


def own_devices(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if request.method == "POST":
        _sign_out(request, user)
        return redirect("devices")
    context = {"title": user.name, "tabs": tabs(), **device_table(request, user)}
    return render(request, "accounts/devices.html", context)


@require_POST
def person_sign_out(request: HttpRequest, pk: int) -> HttpResponse:
    _sign_out(request, get_object_or_404(User.objects.visible_to(admin_of(request)), pk=pk))
    return redirect("person", pk)
