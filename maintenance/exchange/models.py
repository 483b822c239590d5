from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.base.models import Job, JobState, Withdrawal
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits
from maintenance.norms.words import phrase, show


class ImportRun(models.Model):
    """An uploaded file on its way through the preview to the register or the ledger."""

    uuid = models.UUIDField(unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=16)
    name = models.CharField(max_length=text_limits.FILE_NAME)
    mapping = models.JSONField(default=dict)
    dry_run = models.BooleanField()
    # Of the latest attempt; empty while it runs.
    report = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    # Set in the transaction that undoes the import.
    withdrawal = models.ForeignKey(Withdrawal, models.PROTECT, null=True, related_name="+")
    # Of the latest attempt to undo it.
    withdrawal_job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    objects = ScopedQuerySet["ImportRun"].as_manager()

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR, "imports", self.uuid.hex)

    @property
    def caption(self) -> str:
        at = self.district.local(self.made_at)
        return str(
            phrase("The import “%(name)s” of %(day)s", name=self.name, day=f"{show(at.date())} {at:%H:%M}")
        )

    @property
    def state(self) -> str:
        if self.withdrawal_id:
            return "withdrawn"
        if self.report is None:
            return "working" if self.job and self.job.state != JobState.FAILED else "failed"
        if self.report["fault_count"]:
            return "refused"
        return "previewed" if self.dry_run else "imported"

    @property
    def percent(self) -> int:
        return 100 if self.report is not None else self.job.steps_done if self.job else 0


class ImportItem(models.Model):
    """Something that an import made or changed outside the ledgers, whose entries name their import."""

    # An import by command has no run until it is done, so this is no foreign key.
    import_id = models.UUIDField(db_index=True)
    kind = models.CharField(max_length=16)
    data = models.JSONField()
