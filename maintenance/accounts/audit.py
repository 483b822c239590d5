"""The trail of who changed the register, accounts and tokens."""

from collections.abc import Iterable, Mapping

from django.db import models

from maintenance.accounts.models import AuditLine, User


def snapshot(subject: models.Model, fields: Iterable[str]) -> dict[str, object]:
    """The fields as the trail keeps them: a related object by its name."""
    values = {field: getattr(subject, field, None) for field in fields}
    return {
        field: str(value) if isinstance(value, models.Model) else value for field, value in values.items()
    }


def differences(before: Mapping[str, object], after: Mapping[str, object]) -> dict[str, list[object]]:
    """{field: [before, after]} for the fields that differ. None and blank are the same."""
    pairs = {field: [before.get(field), value] for field, value in after.items()}
    return {field: pair for field, pair in pairs.items() if pair[0] != pair[1] and pair != [None, ""]}


def audit_line(
    by: User | None,
    action: str,
    subject: models.Model,
    district_id: int | None,
    changes: Mapping[str, object] | None = None,
) -> AuditLine:
    """An unsaved line. Save it in the transaction that makes the change."""
    return AuditLine(
        by=by,
        district_id=district_id,
        subject_type=str(subject._meta.model_name),
        subject_id=str(subject.pk),
        subject_name=str(subject),
        action=action,
        changes=dict(changes or {}),
    )
