"""Which lines of the audit trail an import wrote. All the others are what people entered."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model

from maintenance.accounts.models import AuditLine, District, Role, User
from maintenance.accounts.people import Account
from maintenance.checks.locks import lock_districts
from maintenance.exchange.models import ImportItem

# Kinds of `ImportItem`. A change is {type, id, line, before, after}; `before` is None for a new row.
CHANGE, UNDOING = "people_change", "people_undoing"


def lock_staff(district: District) -> None:
    lock_districts([district.pk])
    # Administrators first, as `change_person` takes them.
    for rows in (
        User.objects.filter(role=Role.ADMIN, is_active=True),
        User.objects.filter(district=district),
        district.stations.all(),
    ):
        list(rows.order_by("pk").select_for_update(no_key=True).values_list("pk"))


def account_of(person: User, **changes: Any) -> Account:
    stored = {field: getattr(person, field) for field in Account.__dataclass_fields__}
    return Account(**stored | changes)


def last_line(subject: Model) -> int:
    lines = AuditLine.objects.filter(subject_type=subject._meta.model_name, subject_id=str(subject.pk))
    return lines.latest("pk").pk


def lines_of_imports() -> set[int]:
    return set(ImportItem.objects.filter(kind__in=(CHANGE, UNDOING)).values_list("data__line", flat=True))


class Trail:
    """Who last set each field of these rows, which are of one model."""

    def __init__(self, subjects: Iterable[Model]) -> None:
        subjects, own = list(subjects), lines_of_imports()
        lines = AuditLine.objects.filter(
            subject_type__in={subject._meta.model_name for subject in subjects},
            subject_id__in=[str(subject.pk) for subject in subjects],
        )
        self.lines = list(lines.order_by("pk").values_list("pk", "subject_id", "changes"))
        self.is_imported = {
            (int(subject_id), field): pk in own for pk, subject_id, changes in self.lines for field in changes
        }

    def former(self, field: str) -> dict[str, int]:
        """A row's id by each value that this field of it once had."""
        changed = (
            (changes[field][0], subject_id) for _pk, subject_id, changes in self.lines if field in changes
        )
        return {old: int(subject_id) for old, subject_id in changed if old}

    def is_open(self, subject: Model, field: str) -> bool:
        """Whether a file may set it: an import did so last, or nobody ever has."""
        return self.is_imported.get((subject.pk, field), not getattr(subject, field))
