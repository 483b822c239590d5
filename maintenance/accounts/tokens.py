"""API tokens: shown once, stored as a hash, revocable. One may be read-only, and may expire."""

import hashlib
import secrets
from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line
from maintenance.accounts.last_seen import is_stale, unless_busy
from maintenance.accounts.models import Token, User
from maintenance.accounts.rights import require_admin_of
from maintenance.norms.problems import Invalid

PREFIX = "saut_"


def digest_of(secret: str) -> str:
    # A fast hash is enough: the secret is 256 random bits, not a password.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue_token(
    *, by: User | None, owner: User, name: str, read_only: bool = False, expires_on: date | None = None
) -> str:
    """Returns the secret, which cannot be read again. `by` is None for a command run on the server."""
    if by and by.pk != owner.pk:
        require_admin_of(by, owner.railway, owner.district)
    if expires_on and expires_on < owner.today():
        raise Invalid({"expires_on": _("This day has passed.")})
    secret = PREFIX + secrets.token_urlsafe(32)
    limits = {"read_only": read_only, "expires_on": expires_on}
    token = Token.objects.create(
        owner=owner, name=name, digest=digest_of(secret), prefix=secret[:10], **limits
    )
    changes = {key: [None, value] for key, value in {"owner": owner.login, **limits}.items() if value}
    audit_line(by, "issued", token, owner.district_id, changes).save()
    return secret


@transaction.atomic
def revoke_token(*, by: User, token: Token) -> None:
    if token.owner_id != by.pk:
        require_admin_of(by, token.owner.railway, token.owner.district)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit_line(by, "revoked", token, token.owner.district_id).save()


def use_token(secret: str) -> Token | None:
    """None if it is unknown or revoked. An expired one is given, so that its holder can be told why."""
    live = Token.objects.filter(digest=digest_of(secret), revoked_at=None, owner__is_active=True)
    token = live.select_related("owner__district").first()
    if token and not token.has_expired and is_stale(token.used_at):
        now = timezone.now()
        with unless_busy():
            Token.objects.filter(pk=token.pk).update(used_at=now, used_on=now.date())
    return token


def owner_of(secret: str) -> User | None:
    token = use_token(secret)
    return token.owner if token and not token.has_expired else None
