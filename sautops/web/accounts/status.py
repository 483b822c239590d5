"""The installation's state for its administrator: the last backup, beat's tick, the queue and the disk."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.base.models import Job
from sautops.monitoring import server_status
from sautops.web.accounts.administration import admin_of, tabs_for

BACKUP_IS_OLD = timedelta(hours=30)
QUEUE_IS_STUCK = timedelta(minutes=10)
SHOWN_TROUBLES = 20


def disk_state(directory: Path) -> dict[str, Any]:
    usage = server_status.disk_of(directory)
    tone = "failed" if usage.is_short else "ok"
    return {"directory": directory, "free": usage.free, "total": usage.total, "tone": tone}


def status(request: HttpRequest) -> HttpResponse:
    user, now = admin_of(request), timezone.now()
    if user.district_ids is not None:
        raise PermissionDenied(_("Only an administrator of the whole installation sees this."))
    backup = server_status.last_backup()
    is_recent = backup and backup.finished_at and now - backup.finished_at < BACKUP_IS_OLD
    name = backup and (backup.result or {}).get("name")
    is_gone = name and not Path(settings.BACKUP_DIR, name).exists()
    waiting, since = server_status.queue_state()
    is_stuck = since and now - since > QUEUE_IS_STUCK
    tick_age = server_status.tick_age()
    context = {
        "title": _("Administration"),
        "tabs": tabs_for(user),
        "backup": backup,
        "backup_tone": ("soon" if is_gone else "ok") if is_recent else "failed",
        "backup_is_gone": is_gone,
        "backups_kept": settings.BACKUPS_KEPT,
        "backup_dir": settings.BACKUP_DIR,
        "backups_share_disk": settings.BACKUPS_KEPT and server_status.backups_share_disk(),
        "tick": server_status.last_tick(),
        "tick_tone": "failed" if tick_age is None or tick_age > server_status.TICK_IS_STALE else "ok",
        "waiting": waiting,
        "queue_tone": "failed" if is_stuck else "ok",
        "troubles": Job.objects.exclude(error="").order_by("-pk")[:SHOWN_TROUBLES],
        "disks": [disk_state(directory) for directory in (settings.DATA_DIR, settings.BACKUP_DIR)],
        "engine": connection.display_name,
        "broker": "Redis" if settings.REDIS_URL else _("files in the data directory"),
    }
    return render(request, "accounts/status.html", context)
