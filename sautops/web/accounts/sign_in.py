"""Signing in and out."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from sautops.web.accounts.password_attempts import password_attempt, with_refusal_status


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


class SignInView(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        return with_refusal_status(super().form_invalid(form), form)


@login_not_required
@never_cache
def session_state(request: HttpRequest) -> JsonResponse:
    """Asked before a long-open form is sent. Signing in anew changes the CSRF token, so it comes too."""
    return JsonResponse({"person": request.user.pk, "csrf": get_token(request)})
