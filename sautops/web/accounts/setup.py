"""The first administrator, made through a link that `serve` prints while there is none."""

from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from maintenance.accounts.installation import add_first_admin, needs_first_admin
from maintenance.accounts.models import User
from maintenance.norms import text_limits
from sautops.auth.duties import sign_in
from sautops.ui.forms import form_page, posted, problems_into
from sautops.web.accounts.profile import PASSWORD_RULES

LINK_LIFE = timedelta(days=1)
SALT = "sautops.setup"


def link_subject() -> str:
    # Accounts are never deleted, so a link that made one stays dead even if its admin is switched off.
    return str(User.objects.count())


def setup_path() -> str:
    return reverse("setup", args=[signing.TimestampSigner(salt=SALT, sep=".").sign(link_subject())])


def is_live(key: str) -> bool:
    try:
        return signing.TimestampSigner(salt=SALT, sep=".").unsign(key, LINK_LIFE) == link_subject()
    except signing.BadSignature:
        return False


def password_field(label: Any, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class FirstAdminForm(forms.Form):
    login = forms.CharField(label=_("Login"), max_length=text_limits.LOGIN, initial="admin")
    name = forms.CharField(label=_("Surname and initials"), max_length=text_limits.NAME)
    password = password_field(_("Password"), help_text=PASSWORD_RULES)
    again = password_field(_("The password once more"))

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))


@login_not_required
@never_cache
def setup(request: HttpRequest, key: str) -> HttpResponse:
    if not needs_first_admin():
        return redirect("home")
    if not is_live(key):
        return render(request, "accounts/setup_expired.html", status=403)
    form = FirstAdminForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            admin = add_first_admin(
                **{name: form.cleaned_data[name] for name in ("login", "name", "password")}
            )
            sign_in(request, admin, settings.AUTHENTICATION_BACKENDS[-1])
            return redirect("home")
    intro = _("This account will create districts and the accounts of everyone else.")
    return form_page(
        request, form, title=_("The first administrator"), intro=intro, submit=_("Create and sign in")
    )
