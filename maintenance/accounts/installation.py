"""Accounts made by whoever runs the server, who needs no account to do it."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import Role, User
from maintenance.norms.problems import Invalid

AUDITED_FIELDS = ("login", "name", "position", "role", "railway", "district")


def needs_first_admin() -> bool:
    return not User.objects.filter(role=Role.ADMIN, is_active=True).exists()


@transaction.atomic
def add_account(*, user: User, password: str | None) -> User:
    """With no password, the account works by token alone."""
    problems = {}
    try:
        user.full_clean(exclude=["password"])
    except ValidationError as error:
        problems = {field: " ".join(causes) for field, causes in error.message_dict.items()}
    if User.objects.filter(login__iexact=user.login).exists():
        problems["login"] = _("An account with this login already exists.")
    try:
        if password is not None:
            validate_password(password, user)
    except ValidationError as error:
        problems["password"] = " ".join(error.messages)
    if problems:
        raise Invalid(problems)
    user.set_password(password)
    user.save()
    audit_line(
        None, "created", user, user.district_id, differences({}, snapshot(user, AUDITED_FIELDS))
    ).save()
    return user


@transaction.atomic
def add_first_admin(*, login: str, name: str, password: str) -> User:
    # Two who open the link at once must not both get in. On SQLite the transaction is itself the lock.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
    if not needs_first_admin():
        raise PermissionDenied
    return add_account(user=User(login=login, name=name, role=Role.ADMIN), password=password)
