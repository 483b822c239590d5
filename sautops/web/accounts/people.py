"""The administration of people."""

from typing import Any

import django_filters
from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.debug import sensitive_post_parameters

from maintenance.accounts.models import District, Railway, Role, User
from maintenance.accounts.own_crews import choose_crews, own_crews
from maintenance.accounts.people import Account, change_person, create_person, set_password
from maintenance.accounts.rights import covers
from maintenance.accounts.second_factor import factor_of, is_required_of
from maintenance.base.named import matching
from maintenance.norms import text_limits
from sautops.listing import (
    EXTERNAL_ID,
    Column,
    DistrictFilter,
    Filters,
    FlagFilter,
    Listing,
    SearchFilter,
    has_districts,
)
from sautops.listing.filters import MOST_CHOICES, districts_of
from sautops.ui.forms import (
    ExternalIdField,
    PageForm,
    carry_version,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import adding, link_to
from sautops.web.accounts.administration import admin_of
from sautops.web.accounts.devices import device_table
from sautops.web.accounts.profile import PASSWORD_RULES, NewPasswordForm, live_tokens, password_field
from sautops.web.registry.choices import CrewField, SupervisedCrewsField, offer_choices

EVERYWHERE = "all"
ONLY_OF_PEOPLE = ("position", "email", "crew", "supervised_crews", "in_directory")
TEMPORARY = _("The person will have to change it at the next sign-in.")


class NameOrLoginFilter(SearchFilter):
    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        return qs.filter(matching(value, "search_key") | Q(login__icontains=value)) if value else qs


class PeopleFilters(Filters):
    search = NameOrLoginFilter()
    district = DistrictFilter()
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices)
    active = FlagFilter("is_active", label=_("May sign in"))
    service = FlagFilter("is_service", label=pgettext_lazy("account", "Service"))


PEOPLE = Listing(
    name="people",
    title=_("People"),
    rows=lambda user: User.objects.visible_to(user).select_related("district", "railway", "crew"),
    filters=PeopleFilters,
    columns=[
        Column(
            "name",
            _("Surname and initials"),
            link=lambda person: reverse("person", args=[person.pk]),
            sort=["sort_key"],
        ),
        Column("login", _("Login"), sort=["login"]),
        Column(
            "position", _("Position"), lambda one: _("Service account") if one.is_service else one.position
        ),
        Column("role", _("Role"), User.get_role_display, sort=["role", "sort_key"]),
        Column(
            "district",
            _("The role holds in"),
            lambda person: person.district or person.railway or _("All railways"),
            sort=["district__sort_key", "sort_key"],
            shown=has_districts,
        ),
        Column("crew", _("Crew"), sort=["crew__sort_key", "sort_key"]),
        Column("active", _("May sign in"), "is_active", badge=lambda one: None if one.is_active else "off"),
        Column("last_login", _("Last signed in"), sort=["last_login"]),
        EXTERNAL_ID,
    ],
    sort="name",
    empty=_("No people yet."),
    actions=lambda user: [
        *adding(_("Add a person"), "person-new"),
        link_to(_("Add a service account"), "service-new", rare=True),
    ],
    least_role=Role.ADMIN,
)


def scope_key(railway: Railway | None, district: District | None) -> str:
    if district:
        return f"district-{district.pk}"
    return f"railway-{railway.pk}" if railway else EVERYWHERE


class PersonForm(PageForm):
    name = forms.CharField(
        label=_("Surname and initials"), max_length=text_limits.NAME, help_text=_("As a passport prints it.")
    )
    position = forms.CharField(label=_("Position"), max_length=text_limits.NAME, required=False)
    login = forms.CharField(
        label=_("Login"),
        max_length=text_limits.LOGIN,
        widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "off"}),
    )
    email = forms.EmailField(label=_("E-mail"), required=False)
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role.choices,
        initial=Role.MECHANIC,
        help_text=_(
            "A reader only looks. An electromechanic enters checks. A supervisor also corrects anyone's "
            "records. An engineer also keeps the register. An administrator also manages accounts."
        ),
    )
    scope = forms.ChoiceField(label=_("The role holds in"))
    crew = CrewField()
    supervised_crews = SupervisedCrewsField(_("Crews that the person answers for"))
    in_directory = forms.BooleanField(
        label=_("Signs in with the directory's password"),
        required=False,
        help_text=_("The login must be the same as in the railway's directory. No password is kept here."),
    )
    external_id = ExternalIdField()

    def __init__(self, *args: Any, admin: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.DIRECTORY and not self.initial.get("in_directory"):
            del self.fields["in_directory"]
        # Narrowest first, so that the default never grants more than was meant.
        offered: list[tuple[Railway | None, District | None]] = [
            *((None, district) for district in districts_of(admin)),
            *((railway, None) for railway in Railway.objects.visible_to(admin).order_by("sort_key")),
            (None, None),
        ]
        self.scopes = {scope_key(*scope): scope for scope in offered if covers(admin, *scope)}
        fields: dict[str, Any] = self.fields
        fields["scope"].choices = [(key, self.scope_label(*scope)) for key, scope in self.scopes.items()]
        offer_choices(self, admin)
        if not 0 < fields["supervised_crews"].queryset.count() <= MOST_CHOICES:
            # In a large network each supervisor ticks their own, in their profile.
            del fields["supervised_crews"]
        # Last, or the fields after it would seem to stand under its heading.
        fields["external_id"] = fields.pop("external_id")

    def fit_to_a_service(self) -> None:
        for name in ONLY_OF_PEOPLE:
            self.fields.pop(name, None)
        self.fields["name"].label = _("Name")
        self.fields["name"].help_text = _("Of the program. Records and the change log show it.")
        if is_active := self.fields.get("is_active"):
            is_active.label = _("The account is open")
            is_active.help_text = _("Clear this when the program is retired. Its tokens end for good.")

    @staticmethod
    def scope_label(railway: Railway | None, district: District | None) -> str:
        if railway:
            return _("The whole railway: %(name)s") % {"name": railway}
        return f"{district} ({district.code})" if district else str(_("All railways"))

    def account(self) -> Account:
        apart = ("password", "supervised_crews")
        values = {name: value for name, value in self.cleaned_data.items() if name not in apart}
        railway, district = self.scopes[values.pop("scope")]
        return Account(railway=railway, district=district, **values)

    def save_crews(self, by: User, person: User) -> None:
        if "supervised_crews" in self.fields:
            choose_crews(by=by, person=person, crews=self.cleaned_data["supervised_crews"])


class NewPersonForm(PersonForm):
    password = password_field(
        _("Password"), required=False, help_text=format_lazy("{} {}", TEMPORARY, PASSWORD_RULES)
    )
    # It is optional, so a form that came back with a fault or a question would be sent again without it.
    password.widget.render_value = True


class ChangePersonForm(PersonForm):
    is_active = forms.BooleanField(
        label=_("May sign in"),
        required=False,
        help_text=_(
            "Clear this when the person leaves. Their tokens and calendar address end for good; "
            "their records stay."
        ),
    )


@sensitive_post_parameters()
@saves_once
def new_person(request: HttpRequest) -> HttpResponse:
    admin = admin_of(request)
    form = NewPersonForm(posted(request), admin=admin)
    if form.is_valid():
        with problems_into(form), transaction.atomic():
            password = form.cleaned_data["password"]
            person = create_person(by=admin, account=form.account(), password=password, temporary=True)
            form.save_crews(admin, person)
            messages.success(request, _("Saved."))
            if not person.has_usable_password() and not person.in_directory:
                messages.warning(request, _("This person cannot sign in until you set a password."))
            return redirect("people")
    return form_page(request, form, title=_("New person"), breadcrumbs=[link_to(_("People"), "people")])


# With the administrators, whom `change_person` locks first.
@edits(lambda pk: User.objects.filter(Q(pk=pk) | Q(role=Role.ADMIN, is_active=True)))
def edit_person(request: HttpRequest, pk: int) -> HttpResponse:
    admin = admin_of(request)
    person = get_object_or_404(User.objects.visible_to(admin), pk=pk)
    initial = {name: getattr(person, name) for name in ChangePersonForm.base_fields if name != "scope"}
    initial["scope"] = scope_key(person.railway, person.district)
    initial["supervised_crews"] = [crew.pk for crew in own_crews(person)]
    form = ChangePersonForm(posted(request), admin=admin, initial=initial)
    if person.is_service:
        form.fit_to_a_service()
    carry_version(form)
    if form.is_valid():
        with problems_into(form), transaction.atomic():
            changed = change_person(by=admin, person=person, account=form.account())
            form.save_crews(admin, changed)
            messages.success(request, _("Saved."))
            return redirect("home" if changed == admin and changed.role != Role.ADMIN else "people")
    return form_page(
        request,
        form,
        "accounts/person.html",
        title=person.name,
        breadcrumbs=[link_to(_("People"), "people")],
        person=person,
        tokens=live_tokens(person),
        **_ways_in(request, person),
    )


def _ways_in(request: HttpRequest, person: User) -> dict[str, Any]:
    if person.is_service:
        issuing = [link_to(_("Create a token"), "service-tokens", person.pk, icon="plus")]
        return {"subtitle": _("Service account"), "actions": issuing if person.is_active else []}
    return {
        "actions": []
        if person.in_directory
        else [link_to(_("Set a password"), "person-password", person.pk)],
        "factor": factor_of(person),
        "factor_is_required": is_required_of(person),
        **device_table(request, person),
    }


@sensitive_post_parameters()
def person_password(request: HttpRequest, pk: int) -> HttpResponse:
    admin = admin_of(request)
    person = get_object_or_404(User.objects.visible_to(admin), pk=pk)
    if person == admin:
        # One's own password is changed only against the current one.
        return redirect("password-change")
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            set_password(by=admin, person=person, password=form.cleaned_data["password"], temporary=True)
            messages.success(request, _("The password is set. The person's devices are signed out."))
            if not person.is_active:
                messages.warning(request, _("The person still cannot sign in: tick “May sign in”."))
            return redirect("person", pk)
    breadcrumbs = [link_to(_("People"), "people"), link_to(person.name, "person", pk)]
    return form_page(request, form, title=_("Set a password"), breadcrumbs=breadcrumbs, intro=TEMPORARY)
