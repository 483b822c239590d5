"""The second factor: codes from an authenticator app (RFC 6238), and recovery codes for when it is lost."""

import hashlib
import re
import secrets
import textwrap

import pyotp
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Railway, RecoveryCode, Role, SecondFactor, User
from maintenance.accounts.rights import require_admin_of
from maintenance.accounts.saving import save_audited
from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid

REQUIRED_OF = (Role.ENGINEER, Role.ADMIN)
# In steps of 30 seconds: a phone's clock may be off, and typing takes time.
DRIFTS = (-1, 0, 1)
# Digits alone, so that the keyboard's layout is no matter.
RECOVERY_CODES, RECOVERY_DIGITS = 10, 16
HASH_ROUNDS = 10_000


def factor_of(person: User) -> SecondFactor | None:
    return SecondFactor.objects.filter(person=person).first()


def is_required_of(person: User) -> bool:
    """A role that holds everywhere holds in each railway, so any one of them can require it."""
    if person.role not in REQUIRED_OF or person.is_service:
        return False
    return Railway.objects.visible_to(person).filter(requires_second_factor=True).exists()


@transaction.atomic
def set_requirement(*, by: User, railway: Railway, required: bool) -> None:
    require_admin_of(by, railway)
    railway = Railway.objects.select_for_update().get(pk=railway.pk)
    save_audited(by, railway, {"requires_second_factor": required}, {})


@transaction.atomic
def turn_on(*, by: User, secret: str, code: str, replacing: SecondFactor | None = None) -> list[str]:
    """Gives the recovery codes, which cannot be read again.

    The caller has checked the password, and a code of the factor that this one is `replacing`.
    """
    if _locked_factor(by) != replacing:
        raise Conflict({"factor": _("The second factor has changed meanwhile. Open this page anew.")})
    step = _step_of(secret, _digits(code))
    if step is None:
        raise Invalid({"code": _("The code is wrong. Check that the phone's clock is right.")})
    SecondFactor.objects.filter(person=by).delete()
    factor = SecondFactor.objects.create(person=by, secret=secret, last_step=step)
    audit_line(by, "factor_moved" if replacing else "factor_on", by, by.district_id).save()
    return _new_recovery_codes(factor)


def spend_code(factor: SecondFactor, code: str) -> None:
    """Takes the app's code or a recovery code, each once. Call it under the limits of `attempts`."""
    digits = _digits(code)
    if len(digits) == RECOVERY_DIGITS:
        _spend_recovery_code(factor, _digest(factor, digits))
    elif (step := _step_of(factor.secret, digits)) is None:
        raise Invalid({"code": _("The code is wrong. Check that the phone's clock is right.")})
    # The update decides, so that of two who send one code at once only one gets in.
    elif not SecondFactor.objects.filter(pk=factor.pk, last_step__lt=step).update(last_step=step):
        raise Invalid({"code": _("This code has been used. Wait for the app to show the next one.")})


@transaction.atomic
def _spend_recovery_code(factor: SecondFactor, digest: str) -> None:
    if not factor.recovery_codes.filter(digest=digest).delete()[0]:
        raise Invalid({"code": _("This recovery code is wrong, or has been used.")})
    audit_line(factor.person, "recovery_code_used", factor.person, factor.person.district_id).save()


@transaction.atomic
def renew_recovery_codes(*, by: User) -> list[str]:
    """The caller has checked the password and a code."""
    if (factor := _locked_factor(by)) is None:
        raise Conflict({"factor": _("The second factor has changed meanwhile. Open this page anew.")})
    factor.recovery_codes.all().delete()
    audit_line(by, "recovery_codes_renewed", by, by.district_id).save()
    return _new_recovery_codes(factor)


@transaction.atomic
def turn_off(*, by: User) -> None:
    """The caller has checked the password and a code."""
    if is_required_of(by):
        raise Conflict({"factor": _("The railway requires a second factor for your role.")})
    _remove(by, by, "factor_off")


@transaction.atomic
def reset(*, by: User | None, person: User) -> bool:
    """For a lost app. `by` is None for a command run on the server. Tells whether there was a factor."""
    if by:
        require_admin_of(by, person.railway, person.district)
    if by == person:
        raise Conflict({"factor": _("Your own second factor is changed in your profile.")})
    return _remove(by, person, "factor_reset")


def _remove(by: User | None, person: User, action: str) -> bool:
    if factor := _locked_factor(person):
        factor.delete()
        audit_line(by, action, person, person.district_id).save()
    return factor is not None


def _locked_factor(person: User) -> SecondFactor | None:
    User.objects.select_for_update(no_key=True).get(pk=person.pk)
    return factor_of(person)


def _digits(code: str) -> str:
    return re.sub(r"[\s-]", "", code)


def _step_of(secret: str, digits: str) -> int | None:
    """The interval of time whose code this is, if it is a present one."""
    app = pyotp.TOTP(secret)
    steps = (app.timecode(timezone.now()) + drift for drift in DRIFTS)
    fitting = (
        step for step in steps if secrets.compare_digest(app.generate_otp(step).encode(), digits.encode())
    )
    return max(fitting, default=None)


def _new_recovery_codes(factor: SecondFactor) -> list[str]:
    codes = [
        str(secrets.randbelow(10**RECOVERY_DIGITS)).zfill(RECOVERY_DIGITS) for _n in range(RECOVERY_CODES)
    ]
    RecoveryCode.objects.bulk_create(
        RecoveryCode(factor=factor, digest=_digest(factor, one)) for one in codes
    )
    return [" ".join(textwrap.wrap(code, 4)) for code in codes]


def _digest(factor: SecondFactor, digits: str) -> str:
    # Not keyed with the installation's secret key, which a backup leaves out.
    return hashlib.pbkdf2_hmac("sha256", digits.encode(), factor.secret.encode(), HASH_ROUNDS).hex()
