"""Limits on guessing a password. They count by account, so one person's mistakes never lock an office."""

from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone
from django.utils.crypto import salted_hmac

from maintenance.accounts.models import PasswordAttempt, SecondFactor, User
from maintenance.base.clock import horizon

MOST_FROM_ONE_ADDRESS, ADDRESS_WINDOW = 5, timedelta(minutes=10)
# Twice what one address can reach, so that one address cannot lock a person out everywhere.
MOST_FROM_ANYWHERE, ACCOUNT_WINDOW = 60, timedelta(hours=1)


class TooManyAttempts(Exception):
    def __init__(self, wait: timedelta) -> None:
        super().__init__(wait)
        self.wait = wait


def _account_key(login: str) -> str:
    # With the password's hash in the key, a new password ends a lock. Hashed, because people do type
    # their password into the login field.
    password = User.objects.filter(login=login).values_list("password", flat=True).first()
    return salted_hmac(__name__, f"{login}\n{password}", algorithm="sha256").hexdigest()


def _factor_key(factor: SecondFactor) -> str:
    # Apart from the password's count, which whoever knows the password could clear between guesses.
    return salted_hmac(f"{__name__}.code", factor.secret, algorithm="sha256").hexdigest()


def begin_attempt(*, login: str, address: str, factor: SecondFactor | None = None) -> PasswordAttempt:
    """Call it before the check, outside any transaction. The attempt counts as a failure until forgiven.

    With `factor`, it is an attempt at that factor's code.
    """
    attempt = PasswordAttempt(account=_factor_key(factor) if factor else _account_key(login), address=address)
    _refuse_if_locked(attempt)
    # Counted again once it is stored, so that guesses sent at once cannot all pass as the fifth.
    attempt.save()
    try:
        _refuse_if_locked(attempt)
    except TooManyAttempts:
        attempt.delete()
        raise
    return attempt


def _refuse_if_locked(attempt: PasswordAttempt) -> None:
    others = PasswordAttempt.objects.filter(account=attempt.account).exclude(pk=attempt.pk).order_by("-at")
    others = others.filter(at__lte=horizon())
    rules = [
        (others.filter(address=attempt.address), MOST_FROM_ONE_ADDRESS, ADDRESS_WINDOW),
        (others, MOST_FROM_ANYWHERE, ACCOUNT_WINDOW),
    ]
    ends = [failure.at + window for failures, most, window in rules for failure in failures[most - 1 : most]]
    if ends and max(ends) > attempt.at:
        raise TooManyAttempts(max(ends) - attempt.at)


def forgive(attempt: PasswordAttempt) -> None:
    """The password was right. Failures from other addresses stay: they may be someone else's."""
    PasswordAttempt.objects.filter(account=attempt.account, address=attempt.address).delete()


def prune_attempts_and_sessions() -> None:
    now = timezone.now()
    attempts = PasswordAttempt.objects.exclude(at__range=(now - ACCOUNT_WINDOW, horizon()))
    for old in (attempts, Session.objects.filter(expire_date__lt=now)):
        # Even a delete that finds nothing would wait for SQLite's write lock.
        if old.exists():
            old.delete()
