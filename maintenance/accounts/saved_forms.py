"""The forms that a person has saved lately, by which a page knows one that is sent again."""

from datetime import timedelta
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone

from maintenance.accounts.models import SavedForm, User

KEPT_FOR = timedelta(days=30)
LOOKS_REPEATED_FOR = timedelta(hours=12)


def claim(by: User, form_id: UUID, digest: str, loose_digest: str) -> tuple[SavedForm, bool]:
    """Call it in the transaction of the write. Gives the form's row, and whether it is new."""
    same = SavedForm.objects.filter(
        Q(digest=digest) | Q(loose_digest=loose_digest), by=by, form_id=form_id
    ).order_by("pk")
    if saved := same.first():
        return saved, False
    try:
        with transaction.atomic():
            digests = {"digest": digest, "loose_digest": loose_digest}
            return SavedForm.objects.create(by=by, form_id=form_id, **digests), True
    except IntegrityError:
        # A double tap: the constraint made this request wait for the other.
        return same.all()[0], False


def has_served(form: SavedForm) -> bool:
    """Whether the same page has already saved something else."""
    return SavedForm.objects.filter(by=form.by_id, form_id=form.form_id).exclude(pk=form.pk).exists()


def lookalike_of(form: SavedForm) -> SavedForm | None:
    """The last thing that the person saved, if it says the same."""
    recent = SavedForm.objects.filter(by=form.by_id, at__gte=form.at - LOOKS_REPEATED_FOR)
    last = recent.exclude(pk=form.pk).order_by("pk").last()
    return last if last and (last.digest == form.digest or last.loose_digest == form.loose_digest) else None


def prune_saved_forms() -> None:
    old = SavedForm.objects.filter(at__lt=timezone.now() - KEPT_FOR)
    # Even a delete that finds nothing would wait for SQLite's write lock.
    if old.exists():
        old.delete()
