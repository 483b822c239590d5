"""Forms that ask a person to prove who they are, under the limits on attempts."""

from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import SecondFactor
from maintenance.accounts.second_factor import spend_code
from maintenance.norms.problems import Invalid
from sautops.ui.current_user import user_of
from sautops.ui.forms import PageForm
from sautops.web.accounts.password_attempts import password_attempt
from sautops.web.accounts.profile import password_field


def code_field(**options: Any) -> forms.CharField:
    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code"})
    return forms.CharField(label=_("Code from the app"), max_length=64, widget=widget, **options)


class ProofForm(PageForm):
    """Validate it outside any transaction, or a rollback would forget the failed attempt."""

    def __init__(self, *args: Any, request: HttpRequest, factor: SecondFactor | None = None) -> None:
        super().__init__(*args)
        self.request, self.factor = request, factor


class PasswordProofForm(ProofForm):
    password = password_field(_("Your password"), "current-password")

    def clean_password(self) -> None:
        login = user_of(self.request).login
        with password_attempt(self.request, login):
            if not authenticate(self.request, username=login, password=self.cleaned_data["password"]):
                raise forms.ValidationError(_("This is not your current password."))


class CodeProofForm(ProofForm):
    code = code_field(help_text=_("Without the phone, type one of your recovery codes."))

    def clean_code(self) -> None:
        # A code is not spent on a form that is refused anyway.
        if self.errors:
            return
        assert self.factor
        with password_attempt(self.request, self.factor.person.login, self.factor):
            try:
                spend_code(self.factor, self.cleaned_data["code"])
            except Invalid as error:
                raise forms.ValidationError(str(error.problems["code"])) from None


class FullProofForm(PasswordProofForm, CodeProofForm):
    field_order = ["password", "code"]
