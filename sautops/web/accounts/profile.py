"""One's own account: language, theme, crews, password and API tokens."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from maintenance.accounts import people
from maintenance.accounts.models import Token, User
from maintenance.accounts.own_crews import choose_crews, crews_open_to, own_crews
from maintenance.accounts.tokens import issue_token, revoke_token
from maintenance.norms import text_limits
from maintenance.planning.overseers import unattended_crews
from sautops.listing.filters import MOST_CHOICES
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, PageForm, carry_version, form_page, issues_once, posted, problems_into
from sautops.ui.links import Link, link_to
from sautops.web.accounts.duty_pages import bare_form_page, onward
from sautops.web.accounts.password_attempts import password_attempt, with_refusal_status
from sautops.web.registry.choices import SupervisedCrewsField, offer_choices

# Django's own text says “your”, which is wrong where an administrator sets another's password.
PASSWORD_RULES = _("At least 8 characters. Not digits alone, not a common one, and unlike the name or login.")


def password_field(label: Any, autocomplete: str = "new-password", **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=256, widget=widget, **options)


class NewPasswordForm(PageForm):
    password = password_field(_("New password"), help_text=PASSWORD_RULES)
    repeated = password_field(_("The new password again"))

    def clean_repeated(self) -> str:
        if self.cleaned_data["repeated"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))
        return self.cleaned_data["repeated"]


class OwnPasswordForm(NewPasswordForm):
    current = password_field(_("Current password"), "current-password")
    field_order = ["current"]

    def __init__(self, *args: Any, request: HttpRequest) -> None:
        super().__init__(*args)
        self.request, self.user = request, user_of(request)

    def clean_current(self) -> str:
        with password_attempt(self.request, self.user.login):
            if not self.user.check_password(self.cleaned_data["current"]):
                raise forms.ValidationError(_("This is not your current password."))
        return self.cleaned_data["current"]


class LanguageForm(PageForm):
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)


class ProfileForm(LanguageForm):
    supervised_crews = SupervisedCrewsField(_("My crews"))

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_choices(self, user)
        if not 0 < crews_open_to(user).count() <= MOST_CHOICES:
            del self.fields["supervised_crews"]


class TokenForm(PageForm):
    name = forms.CharField(
        label=_("Purpose"), max_length=text_limits.NAME, help_text=_("Which program will use it.")
    )
    read_only = forms.BooleanField(
        label=_("Read only"), required=False, help_text=_("The program will be unable to change anything.")
    )
    expires_on = DayField(
        label=_("Last day of use"),
        required=False,
        help_text=_("If left empty, the token works until revoked."),
    )


def tabs() -> list[Link]:
    return [
        link_to(_("Profile"), "profile"),
        link_to(_("Password"), "password-change"),
        link_to(_("Second factor"), "second-factor"),
        link_to(_("Sessions"), "devices"),
        link_to(_("Calendar"), "calendar"),
        link_to(_("API tokens"), "tokens"),
    ]


def profile(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    initial = {"language": user.language, "supervised_crews": [crew.pk for crew in own_crews(user)]}
    form = ProfileForm(posted(request), user=user, initial=initial)
    carry_version(form)
    if form.is_valid():
        if "supervised_crews" in form.fields:
            choose_crews(by=user, person=user, crews=form.cleaned_data["supervised_crews"])
        people.choose_language(by=user, language=form.cleaned_data["language"])
        with translation.override(user.language):
            messages.success(request, str(_("Saved.")))
        return redirect("profile")
    unattended = unattended_crews(user.district) if user.district and initial["supervised_crews"] else []
    themes = [
        ("", _("As the device is set")),
        ("light", _("Light")),
        ("dark", _("Dark, for the night")),
        ("contrast", _("High contrast, for sunlight")),
    ]
    return form_page(
        request,
        form,
        "accounts/profile.html",
        title=user.name,
        tabs=tabs(),
        themes=themes,
        unattended=unattended,
    )


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if user.in_directory:
        messages.info(request, _("This account's password is set in the railway's directory."))
        return redirect("profile")
    form, is_duty = OwnPasswordForm(posted(request), request=request), user.must_change_password
    if form.is_valid():
        with problems_into(form):
            people.set_password(by=user, person=user, password=form.cleaned_data["password"])
            update_session_auth_hash(request, user)
            messages.success(request, _("The password is changed. Your other devices are signed out."))
            return redirect(onward(request) if is_duty else "profile")
    submit = _("Change the password")
    if is_duty:
        intro = _("Your present password was set by an administrator. Choose one that only you know.")
        page = bare_form_page(request, form, title=_("Choose your own password"), intro=intro, submit=submit)
    else:
        page = form_page(request, form, title=user.name, tabs=tabs(), submit=submit)
    return with_refusal_status(page, form)


def live_tokens(owner: User) -> QuerySet[Token]:
    return owner.tokens.filter(revoked_at=None).order_by("-pk")


@never_cache
@issues_once
def tokens(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    return token_page(request, user, title=user.name, tabs=tabs())


def token_page(request: HttpRequest, owner: User, **head: object) -> HttpResponse:
    form, secret = TokenForm(posted(request)), None
    if form.is_valid() and not owner.is_active:
        form.add_error(None, _("The account is closed, so its tokens would not work."))
    if form.is_valid():
        with problems_into(form):
            # Shown in this answer, with no redirect: a message or the session would have to store it.
            form, secret = TokenForm(), issue_token(by=user_of(request), owner=owner, **form.cleaned_data)
    context = {"owner": owner, "secret": secret, "tokens": live_tokens(owner), **head}
    return form_page(request, form, "accounts/tokens.html", **context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    token = get_object_or_404(Token, Q(owner__in=User.objects.visible_to(user)), pk=pk)
    revoke_token(by=user, token=token)
    messages.success(request, _("The token “%(name)s” is revoked.") % {"name": token.name})
    return redirect("tokens") if token.owner_id == user.pk else redirect("person", token.owner_id)
