"""API tokens: shown once, stored as a hash, revocable."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Token, User
from maintenance.accounts.rights import require_admin_of

PREFIX = "saut_"


def digest_of(secret: str) -> str:
    # A fast hash is enough: the secret is 256 random bits, not a password.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue_token(*, by: User | None, owner: User, name: str) -> str:
    """Returns the secret, which cannot be read again. `by` is None for a command run on the server."""
    if by and by.pk != owner.pk:
        require_admin_of(by, owner.railway, owner.district)
    secret = PREFIX + secrets.token_urlsafe(32)
    token = Token.objects.create(owner=owner, name=name, digest=digest_of(secret), prefix=secret[:10])
    audit_line(by, "issued", token, owner.district_id, {"owner": [None, owner.login]}).save()
    return secret


@transaction.atomic
def revoke_token(*, by: User, token: Token) -> None:
    if token.owner_id != by.pk:
        require_admin_of(by, token.owner.railway, token.owner.district)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit_line(by, "revoked", token, token.owner.district_id).save()


def owner_of(secret: str) -> User | None:
    live = Token.objects.filter(digest=digest_of(secret), revoked_at=None, owner__is_active=True)
    token = live.select_related("owner__district").first()
    if token is None:
        return None
    # Kept to the day, so that reading through REST is not a write each time.
    today = timezone.now().date()
    if token.used_on != today:
        live.update(used_on=today)
    return token.owner
