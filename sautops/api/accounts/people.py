from collections.abc import Iterable
from dataclasses import replace

import django_filters
from django.conf import settings
from django.db import transaction
from django.db.models import Prefetch, Q, QuerySet, prefetch_related_objects
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.accounts.models import Crew, District, Railway, Role, User
from maintenance.accounts.own_crews import choose_crews
from maintenance.accounts.people import Account, change_person, create_person
from maintenance.accounts.rights import RANK, covers
from maintenance.base.doubts import question
from maintenance.exchange.people.trail import account_of
from maintenance.norms import text_limits
from maintenance.norms.problems import Invalid, Problems
from sautops.api.answers import BatchSerializer
from sautops.api.base import (
    CodeReference,
    Endpoint,
    ExternalId,
    Json,
    Reference,
    RequestSerializer,
    Text,
    describe,
    describe_list,
)
from sautops.listing import ExternalIdFilter, IdFilter
from sautops.ui.form_versions import lock
from sautops.web.accounts import people

MOST_CREWS = 500


class PersonFilters(people.PeopleFilters):
    login = django_filters.CharFilter(max_length=text_limits.LOGIN)
    external_id = ExternalIdFilter()
    crew = IdFilter("crew")


# The page is an administrator's. Here any role reads them, to match the logins that records name; but when
# each last signed in stays the administrator's to know.
PEOPLE = replace(
    people.PEOPLE,
    filters=PersonFilters,
    columns=[column for column in people.PEOPLE.columns if column.key != "last_login"],
    least_role=Role.READER,
)


class NameReference(CodeReference):
    lookup = "name"


class PersonChanges(RequestSerializer):
    login = serializers.CharField(required=False, max_length=text_limits.LOGIN)
    name = serializers.CharField(required=False, max_length=text_limits.NAME)
    role = serializers.ChoiceField(Role.values, required=False)
    district = CodeReference(
        District, required=False, allow_null=True, help_text="The code of the district where the role holds."
    )
    railway = NameReference(
        Railway, required=False, allow_null=True, help_text="A name, if the role holds in a whole railway."
    )
    crew = Reference(Crew, required=False, allow_null=True)
    supervised_crews = serializers.ListField(
        child=Reference(Crew), required=False, max_length=MOST_CREWS, help_text="Replaces the old list."
    )
    position = Text()
    email = Text()
    external_id = ExternalId()
    is_active = serializers.BooleanField(
        required=False, help_text="False closes the account, and ends its tokens and sessions for good."
    )
    in_directory = serializers.BooleanField(required=False, help_text="Signs in through LDAP.")
    is_service = serializers.BooleanField(required=False, help_text="A program's account. It never changes.")


class NewPerson(PersonChanges):
    login = serializers.CharField(max_length=text_limits.LOGIN)
    name = serializers.CharField(max_length=text_limits.NAME, help_text="Surname and initials.")
    role = serializers.ChoiceField(Role.values)


class PersonData(BatchSerializer):
    id = serializers.IntegerField()
    login = serializers.CharField()
    name = serializers.CharField()
    position = serializers.CharField()
    email = serializers.CharField()
    external_id = serializers.CharField()
    role = serializers.ChoiceField(Role.values)
    district = serializers.CharField(source="district.code", allow_null=True)
    railway = serializers.CharField(
        source="railway.name",
        allow_null=True,
        help_text="With no district either, the role holds everywhere.",
    )
    crew = serializers.IntegerField(source="crew_id", allow_null=True)
    supervised_crews = serializers.ListField(child=serializers.IntegerField())
    is_active = serializers.BooleanField()
    in_directory = serializers.BooleanField()
    is_service = serializers.BooleanField()

    def load(self, rows: Iterable[User]) -> list[User]:
        rows = list(rows)
        crews = Prefetch("supervised_crews", Crew.objects.select_related("district"))
        prefetch_related_objects(rows, "district", "railway", crews)
        return rows

    def supervised_crews_of(self, person: User) -> list[int]:
        """As `own_crews` gives them, without a query for each person."""
        if not person.is_active or RANK[person.role] < RANK[Role.SUPERVISOR]:
            return []
        return sorted(
            crew.pk for crew in person.supervised_crews.all() if covers(person, None, crew.district)
        )


def with_administrators(pk: int) -> QuerySet[User]:
    """`change_person` locks them first."""
    return User.objects.filter(Q(pk=pk) | Q(role=Role.ADMIN, is_active=True))


def check_account(account: Account, sent: Json, stored: User | None = None) -> None:
    """What the page's form prevents by the choices that it offers."""
    problems = Problems()
    if account.in_directory and not settings.DIRECTORY and not (stored and stored.in_directory):
        raise Invalid({"in_directory": _("This server is not connected to a directory.")})
    if stored and account.is_service != stored.is_service:
        raise Invalid({"is_service": _("The kind of an account cannot be changed. Create another one.")})
    is_named = account.district or (account.railway and sent.get("railway"))
    if not is_named and (not stored or (stored.railway, stored.district) != (account.railway, None)):
        cause = _("No district is given, so the role holds in: %(scope)s.")
        question(problems, "district", "wide_scope", cause % {"scope": account.railway or _("All railways")})


class People(Endpoint):
    role_to_write = Role.ADMIN

    @describe_list("List people", PEOPLE, PersonData, name="list_people")
    def get(self, request: Request) -> Response:
        return self.page_of(PEOPLE, PersonData)

    @describe("Create a person, with no password", {201: PersonData}, NewPerson, name="create_person")
    def post(self, request: Request) -> Response:
        """With neither `district` nor `railway`, the role holds where the caller's does."""
        data = self.read(NewPerson)
        crews = data.pop("supervised_crews", [])
        account = Account(**data)
        if not (account.district or account.railway):
            account = replace(account, district=self.user.district, railway=self.user.railway)
        check_account(account, data)
        with transaction.atomic():
            person = create_person(by=self.user, account=account, password=None)
            choose_crews(by=self.user, person=person, crews=crews)
        return Response(PersonData(person).data, 201)


class OnePerson(Endpoint):
    subject = with_administrators
    role_to_write = Role.ADMIN

    def person(self, pk: int) -> User:
        return get_object_or_404(User.objects.visible_to(self.user), pk=pk)

    @describe("Read a person", {200: PersonData}, name="read_person")
    def get(self, request: Request, pk: int) -> Response:
        return Response(PersonData(self.person(pk)).data)

    @describe("Change a person, or close the account", {200: PersonData}, PersonChanges, name="change_person")
    def patch(self, request: Request, pk: int) -> Response:
        """A `district` takes the place of the railway, and a `railway` that of the district."""
        self.person(pk)
        data = self.read(PersonChanges)
        crews = data.pop("supervised_crews", None)
        is_placed = data.get("district") or data.get("railway")
        with transaction.atomic():
            # So that the fields that were not sent keep what a colleague has just given them.
            lock(with_administrators, {"pk": pk})
            person = self.person(pk)
            account = account_of(person, **({"district": None, "railway": None} if is_placed else {}) | data)
            check_account(account, data, person)
            person = change_person(by=self.user, person=person, account=account)
            # A closed account answers for no crew, though a program may send back the list that it read.
            if crews is not None and person.is_active:
                choose_crews(by=self.user, person=person, crews=crews)
        return Response(PersonData(person).data)
