"""The nightly backup, and the one taken before an upgrade. Both go to `settings.BACKUP_DIR`."""

from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.base.jobs import queue
from maintenance.base.models import Job
from sautops.backup.thinning import sound_attachments, thin
from sautops.backup.writing import write_backup

NIGHTLY, BEFORE_UPGRADE = "nightly", "before-upgrade"
JOB = "backup:nightly"


def queue_nightly() -> None:
    """On each tick. A night that was missed is made up at the next start."""
    night = (timezone.now() - timedelta(hours=settings.BACKUP_HOUR)).date()
    key = f"backup:{night}"
    if settings.BACKUPS_KEPT and not Job.objects.filter(key=key).exists() and District.objects.exists():
        queue(JOB, key=key, most_attempts=5)


def back_up_tonight() -> dict[str, object]:
    path = _new_path(NIGHTLY)
    held = sound_attachments(write_backup(path))
    # Only after a new one is whole, so that a failing backup never eats the good ones.
    others = [other for other in settings.BACKUP_DIR.glob(f"{NIGHTLY}-*.zip") if other != path]
    # Newest first. One that a wrong clock dated ahead counts as the oldest, or it would outlive them all.
    others.sort(key=lambda other: (other.name < path.name, other.name), reverse=True)
    for number, other in enumerate(others, start=2):
        if settings.BACKUPS_KEPT and number > settings.BACKUPS_KEPT:
            other.unlink()
        else:
            thin(other, held)
    return {"name": path.name, "bytes": path.stat().st_size}


def take_backup(occasion: str) -> Path:
    path = _new_path(occasion)
    write_backup(path)
    return path


def _new_path(occasion: str) -> Path:
    settings.BACKUP_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    return Path(settings.BACKUP_DIR, f"{occasion}-{timezone.now():%Y-%m-%dT%H%M%S}Z.zip")
