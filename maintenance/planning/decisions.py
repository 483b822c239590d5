"""What approvals, absences and postponements share: the client's id, and withdrawal."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.models import User
from maintenance.base.errors import Conflict
from maintenance.base.scope import Row
from maintenance.checks.ledger import ID_TAKEN
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems


def sent_before(rows: QuerySet[Row], id: UUID, content: Mapping[str, object]) -> Row | None:
    """The row that this very request made earlier."""
    stored = rows.filter(uuid=id).first()
    if stored and any(getattr(stored, name) != value for name, value in content.items()):
        raise Conflict({"id": ID_TAKEN})
    return stored


def mark_withdrawn(by: User, rows: QuerySet[Any], reason: str) -> None:
    """The caller holds the plan's lock."""
    problems = Problems()
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON)
    problems.raise_if_any()
    if gone := rows.exclude(withdrawn_at=None).first():
        raise Conflict({"reason": _("%(name)s has already withdrawn this.") % {"name": gone.withdrawn_by}})
    rows.update(withdrawn_by=by, withdrawn_at=timezone.now(), withdrawal_reason=reason)
