"""Signing in and out."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from maintenance.accounts.models import SecondFactor, User
from maintenance.accounts.second_factor import factor_of
from sautops.auth import duties
from sautops.ui.forms import posted
from sautops.web.accounts.duty_pages import bare_form_page, next_address, onward
from sautops.web.accounts.password_attempts import password_attempt, with_refusal_status
from sautops.web.accounts.proofs import CodeProofForm

# In the session of someone who has given the password and owes the code. They are not signed in yet.
AWAITED = "awaited_code"
TIME_FOR_THE_CODE = timedelta(minutes=15)
FEW_RECOVERY_CODES = 3


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The login or the password is wrong. Check the keyboard's layout and Caps Lock."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].label = _("Password")

    def clean(self) -> dict[str, Any]:
        if self.errors or self.request is None:
            return self.cleaned_data
        with password_attempt(self.request, self.cleaned_data["username"]):
            return super().clean()


class CodeForm(CodeProofForm):
    saves_nothing = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["code"].widget.attrs["autofocus"] = True


class SignInView(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        person: Any = form.get_user()
        if factor := factor_of(person):
            # Whoever was signed in here is so no longer, as after any sign-in.
            auth.logout(self.request)
            self.request.session[AWAITED] = {
                "factor": factor.pk,
                "backend": person.backend,
                "password": person.get_session_auth_hash(),
                "until": (timezone.now() + TIME_FOR_THE_CODE).timestamp(),
            }
            return redirect(f"{reverse('sign-in-code')}?{urlencode({'next': self.get_success_url()})}")
        duties.sign_in(self.request, person, person.backend)
        # Straight to a duty: the phone opens the field app without asking the server.
        return redirect(duties.by_way_of_duty(self.request, person, self.get_success_url()))

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        return with_refusal_status(super().form_invalid(form), form)


def _awaited_factor(request: HttpRequest) -> SecondFactor | None:
    """None once the time is up, or the account, its password or its factor is not what it was."""
    awaited = request.session.get(AWAITED)
    if not awaited or awaited["until"] < timezone.now().timestamp():
        return None
    factor = SecondFactor.objects.filter(pk=awaited["factor"], person__is_active=True).first()
    return factor if factor and factor.person.get_session_auth_hash() == awaited["password"] else None


@login_not_required
@never_cache
@sensitive_post_parameters()
def sign_in_code(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated:
        return redirect(onward(request))
    if (factor := _awaited_factor(request)) is None:
        query = urlencode({"next": next_address(request)})
        return redirect(f"{reverse('sign-in')}?{query}" if "next" in request.GET else "sign-in")
    form = CodeForm(posted(request), request=request, factor=factor)
    if form.is_valid():
        duties.sign_in(request, factor.person, request.session.pop(AWAITED)["backend"])
        if (left := factor.recovery_codes.count()) <= FEW_RECOVERY_CODES:
            warning = _("Recovery codes left: %(left)s. Get new ones in your profile.")
            with translation.override(factor.person.language):
                messages.warning(request, warning % {"left": left})
        return redirect(onward(request))
    intro = _("Type the code that the authenticator app shows for sautops.")
    page = bare_form_page(request, form, title=_("Second factor"), intro=intro, submit=_("Sign in"))
    return with_refusal_status(page, form)


@login_not_required
@never_cache
def session_state(request: HttpRequest) -> JsonResponse:
    """Asked before a long-open form is sent. Signing in anew changes the CSRF token, so it comes too."""
    user = request.user
    is_in = isinstance(user, User) and not duties.duty_of(request, user)
    return JsonResponse({"person": user.pk if is_in else None, "csrf": get_token(request)})
