"""Creating and changing people. Nobody who has worked is deleted: records stay signed by them."""

from dataclasses import dataclass

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line
from maintenance.accounts.devices import sessions_of
from maintenance.accounts.external_ids import check_person
from maintenance.accounts.models import Crew, District, Railway, Role, User
from maintenance.accounts.rights import covers, require, require_admin_of
from maintenance.accounts.saving import field_problems, save_audited
from maintenance.accounts.tokens import revoke_token
from maintenance.base.errors import Conflict
from maintenance.base.jobs import queue
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase

LOGIN_TAKEN = {"login": phrase("This login is taken.")}
NO_PASSWORD = phrase("A service account has no password: it works by tokens.")
# By the validator's code. Django's own Russian for these is ungrammatical.
WEAK_PASSWORD: dict[str | None, object] = {
    "password_too_similar": phrase("The password is too like the name, the login or the e-mail."),
    "password_too_short": phrase("The password is shorter than 8 characters."),
}


@dataclass(frozen=True, kw_only=True)
class Account:
    """What an administrator says of a person."""

    login: str
    name: str
    role: str
    railway: Railway | None = None
    district: District | None = None
    crew: Crew | None = None
    position: str = ""
    email: str = ""
    is_active: bool = True
    in_directory: bool = False
    # None keeps the stored one.
    external_id: str | None = None
    # Counts only for a new account.
    is_service: bool = False


@transaction.atomic
def create_person(*, by: User, account: Account, password: str | None, temporary: bool = False) -> User:
    """With no password, the account serves for tokens only. A `temporary` one must be changed at sign-in."""
    require_admin_of(by, account.railway, account.district)
    person = User(login=account.login, name=account.name, email=account.email)
    if password:
        person.in_directory, person.is_service = account.in_directory, account.is_service
        _check_password(person, password)
    person.set_password(password or None)
    person.must_change_password = temporary and bool(password)
    return _save(by, person, account)


@transaction.atomic
def change_person(*, by: User, person: User, account: Account) -> User:
    require_admin_of(by, account.railway, account.district)
    # Locked together, or two administrators could each step down while counting on the other.
    admins = list(User.objects.filter(role=Role.ADMIN, is_active=True).order_by("pk").select_for_update())
    person = User.objects.select_for_update().get(pk=person.pk)
    admins = [admin for admin in admins if not admin.is_service]
    railway, district, was_admin = person.railway, person.district, person in admins
    require_admin_of(by, railway, district)
    # On reopening too: an earlier release left a dismissed person's secrets in place.
    if not (account.is_active and person.is_active):
        _end_access(by, person)
    if account.in_directory and not person.in_directory:
        # Ends the sessions too. A password left here would outlive the directory's account.
        person.set_password(None)
        person.save(update_fields=["password", "must_change_password"])
    _save(by, person, account)
    remaining = [admin for admin in admins if admin != person and admin.has_usable_password()]
    # Someone must be able to sign in while the directory is away.
    if person.is_active and person.role == Role.ADMIN and not person.in_directory:
        remaining.append(person)
    if was_admin and not any(covers(admin, railway, district) for admin in remaining):
        if person.in_directory:
            raise Conflict({"in_directory": _("One administrator must keep a password of their own.")})
        raise Conflict({"role": _("This is the last administrator. Appoint another one first.")})
    queue("plans:release_work", person_id=person.pk)
    return person


def _end_access(by: User, person: User) -> None:
    _end_sessions(person)
    for token in person.tokens.filter(revoked_at=None).order_by("pk"):
        revoke_token(by=by, token=token)
    for name in settings.ON_DISMISSAL:
        import_string(name)(by=by, person=person)


def _end_sessions(person: User) -> None:
    """Or a lost phone would be signed in again when the account is reopened."""
    Session.objects.filter(pk__in=[one.pk for one in sessions_of(person)]).delete()


def read_account(account: Account, person: User) -> tuple[dict[str, object], Problems]:
    """The values to save on this person, and what is wrong with them."""
    # Signing in normalises the login in the same way.
    login = User.normalize_username(account.login)
    values = vars(account) | {"login": login}
    if account.external_id is None:
        values["external_id"] = person.external_id
    problems = field_problems(User, values)
    # Иванов and иванов would pass for one person. Compared here, since SQLite does not fold Cyrillic.
    others = User.objects.exclude(pk=person.pk).values_list("login", flat=True)
    if (person.pk is None or login != person.login) and login.lower() in map(str.lower, others):
        problems.update(LOGIN_TAKEN)
    if account.railway and account.district:
        problems["district"] = _("A role holds in a district or in a railway, not in both.")
    if account.crew and (account.district is None or account.crew.district_id != account.district.pk):
        problems["crew"] = _("The crew must be of the person's own district.")
    if person.pk or not account.is_service:
        del values["is_service"]
    if person.is_service or "is_service" in values:
        if account.crew:
            problems["crew"] = _("A service account is in no crew.")
        if account.in_directory:
            problems["in_directory"] = NO_PASSWORD
    if not problems:
        check_person(problems, person, values)
    return values, problems


def _save(by: User, person: User, account: Account) -> User:
    values, problems = read_account(account, person)
    problems.raise_if_any()
    save_audited(by, person, values, LOGIN_TAKEN)
    return person


@transaction.atomic
def set_password(*, by: User, person: User, password: str, temporary: bool = False) -> None:
    """Ends the person's sessions. To change one's own, the caller has checked the old password.

    A `temporary` one must be changed at the next sign-in.
    """
    if by.pk != person.pk:
        require_admin_of(by, person.railway, person.district)
    _check_password(person, password)
    if by.pk == person.pk and person.must_change_password and person.check_password(password):
        raise Invalid({"password": _("This is the password that you were given. Choose another.")})
    person.set_password(password)
    person.must_change_password = temporary
    person.save(update_fields=["password", "must_change_password"])
    audit_line(by, "password_set", person, person.district_id).save()


def _check_password(person: User, password: str) -> None:
    if person.is_service:
        raise Invalid({"password": NO_PASSWORD})
    if person.in_directory:
        raise Invalid({"password": _("This account's password is set in the railway's directory.")})
    try:
        validate_password(password, person)
    except ValidationError as error:
        causes = (WEAK_PASSWORD.get(one.code) or " ".join(one.messages) for one in error.error_list)
        raise Invalid({"password": " ".join(map(str, causes))}) from None


def choose_language(*, by: User, language: str) -> None:
    require(by, Role.READER)
    field_problems(User, {"language": language}).raise_if_any()
    by.language = language
    by.save(update_fields=["language"])
