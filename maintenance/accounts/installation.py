"""Accounts made by whoever runs the server, who needs no account to do it."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.people import LOGIN_TAKEN, NO_PASSWORD, Account, read_account
from maintenance.accounts.saving import save_audited


def needs_first_admin() -> bool:
    return not User.objects.people().filter(role=Role.ADMIN).exists()


@transaction.atomic
def add_account(*, account: Account, password: str | None) -> User:
    """With no password, the account works by token alone."""
    user = User(login=account.login, name=account.name, email=account.email)
    values, problems = read_account(account, user)
    try:
        if password is not None:
            validate_password(password, user)
    except ValidationError as error:
        problems["password"] = " ".join(error.messages)
    if password is not None and account.is_service:
        problems["password"] = NO_PASSWORD
    problems.raise_if_any()
    user.set_password(password)
    save_audited(None, user, values, LOGIN_TAKEN)
    return user


@transaction.atomic
def add_first_admin(*, login: str, name: str, password: str) -> User:
    # Two who open the link at once must not both get in. On SQLite the transaction is itself the lock.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
    if not needs_first_admin():
        raise PermissionDenied
    return add_account(account=Account(login=login, name=name, role=Role.ADMIN), password=password)
