"""Turning one's second factor on and off, and an administrator's reset of another's."""

import textwrap
from datetime import timedelta

import pyotp
import segno
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from maintenance.accounts import second_factor
from maintenance.accounts.models import SecondFactor, User
from sautops.auth.duties import MUST_ENROL
from sautops.ui.current_user import user_of
from sautops.ui.display import show
from sautops.ui.forms import PageForm, carry_version, edits, form_page, posted, problems_into
from sautops.ui.links import link_to
from sautops.web.accounts.administration import admin_of
from sautops.web.accounts.duty_pages import BARE, onward
from sautops.web.accounts.password_attempts import with_refusal_status
from sautops.web.accounts.profile import tabs
from sautops.web.accounts.proofs import FullProofForm, PasswordProofForm, code_field

# Holds the secret until a code confirms it: a phone may reload the page while its owner is in the app.
OFFER, OFFER_LIFE = "sautops_offer", timedelta(hours=1)


class EnrolmentForm(PasswordProofForm):
    code = code_field()


def _offer_salt(request: HttpRequest, replacing: SecondFactor | None) -> str:
    """An offer made while a factor is on stands for the proof that was given to replace that one."""
    return f"{request.session.session_key} {replacing and replacing.pk}"


def _offer(request: HttpRequest, response: HttpResponse, secret: str, replacing: SecondFactor | None) -> None:
    response.set_signed_cookie(
        OFFER,
        secret,
        _offer_salt(request, replacing),
        max_age=OFFER_LIFE,
        path=request.path,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def _without_offer(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    response.delete_cookie(OFFER, request.path, samesite="Lax")
    return response


def _frame(request: HttpRequest) -> dict[str, object]:
    if MUST_ENROL in request.session:
        return {"layout": BARE, "title": _("Set up the second factor"), "is_duty": True}
    return {"layout": "base.html", "title": user_of(request).name, "tabs": tabs()}


@sensitive_post_parameters()
def own_factor(request: HttpRequest) -> HttpResponse:
    factor = second_factor.factor_of(user_of(request))
    action = request.POST.get("action")
    if action == "cancel":
        return _without_offer(request, redirect("second-factor"))
    offered = request.get_signed_cookie(OFFER, None, _offer_salt(request, factor), OFFER_LIFE)
    if factor is None or (offered and not action):
        return _enrol(request, offered, factor)
    if request.method == "POST" and not action:
        messages.info(request, _("Nothing was changed: the second factor is already on."))
        return redirect("second-factor")
    return _manage(request, factor, action)


def _enrol(request: HttpRequest, offered: str | None, replacing: SecondFactor | None) -> HttpResponse:
    user, frame = user_of(request), _frame(request)
    form = EnrolmentForm(posted(request), request=request)
    if form.is_valid() and not offered:
        form.add_error(None, _("This page was open too long, so the key is new. Add it to the app again."))
    elif form.is_valid() and offered:
        with problems_into(form):
            code = form.cleaned_data["code"]
            codes = second_factor.turn_on(by=user, secret=offered, code=code, replacing=replacing)
            was_duty = request.session.pop(MUST_ENROL, False)
            after = onward(request) if was_duty else reverse("second-factor")
            return _without_offer(request, _show_codes(request, codes, after, frame))
    secret = offered or pyotp.random_base32()
    address = pyotp.TOTP(secret).provisioning_uri(name=user.login, issuer_name="sautops")
    page = form_page(
        request,
        form,
        "accounts/factor_enrol.html",
        **frame,
        replacing=replacing,
        address=address,
        picture=segno.make_qr(address).svg_data_uri(scale=5, light="#fff"),
        key=" ".join(textwrap.wrap(secret, 4)),
    )
    if not offered:
        _offer(request, page, secret, replacing)
    return with_refusal_status(page, form)


def _show_codes(request: HttpRequest, codes: list[str], after: str, frame: dict[str, object]) -> HttpResponse:
    # Shown in this answer, with no redirect: a message or the session would have to store them.
    return render(request, "accounts/factor_codes.html", {**frame, "codes": codes, "after": after})


def _manage(request: HttpRequest, factor: SecondFactor, action: str | None) -> HttpResponse:
    user = user_of(request)
    form = FullProofForm(posted(request), request=request, factor=factor)
    if form.is_valid():
        with problems_into(form):
            if action == "renew":
                codes = second_factor.renew_recovery_codes(by=user)
                return _show_codes(request, codes, reverse("second-factor"), _frame(request))
            response = redirect("second-factor")
            if action == "move":
                _offer(request, response, pyotp.random_base32(), factor)
            elif action == "off":
                second_factor.turn_off(by=user)
                messages.success(request, _("The second factor is off."))
            return response
    facts = {"factor": factor, "is_required": second_factor.is_required_of(user)}
    page = form_page(request, form, "accounts/factor.html", **_frame(request), **facts)
    return with_refusal_status(page, form)


@edits(User)
def reset_factor(request: HttpRequest, pk: int) -> HttpResponse:
    admin = admin_of(request)
    person = get_object_or_404(User.objects.visible_to(admin), pk=pk)
    factor = second_factor.factor_of(person)
    form = PageForm(posted(request))
    # So that a form sent late does not remove the factor that the person has set up since.
    carry_version(form, {_("Second factor"): factor and show(factor.created_at)})
    if form.is_valid():
        with problems_into(form):
            if second_factor.reset(by=admin, person=person):
                messages.success(request, _("The second factor is reset."))
            else:
                messages.info(request, _("Nothing was changed: this account has no second factor."))
            return redirect("person", pk)
    return form_page(
        request,
        form,
        title=_("Reset the second factor"),
        breadcrumbs=[link_to(_("People"), "people"), link_to(person.name, "person", pk)],
        intro=_(
            "The app's codes and the recovery codes will stop working, and the password alone will sign "
            "this person in. First make sure that it is they who ask."
        ),
        submit=_("Reset the second factor"),
        danger=True,
    )
