"""The installation's state for its administrator: the last backup, the queue and the disk."""

import shutil
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.base.models import Job, JobState
from sautops.backup import nightly
from sautops.web.administration import admin_of, tabs_for

BACKUP_IS_OLD = timedelta(hours=30)
QUEUE_IS_STUCK = timedelta(minutes=10)
DISK_IS_SHORT = 0.1
SHOWN_TROUBLES = 20


def disk_state(directory: Path) -> dict[str, Any]:
    # The directory for backups is made with the first of them.
    usage = shutil.disk_usage(next(place for place in (directory, *directory.parents) if place.exists()))
    tone = "failed" if usage.free < usage.total * DISK_IS_SHORT else "ok"
    return {"directory": directory, "free": usage.free, "total": usage.total, "tone": tone}


def status(request: HttpRequest) -> HttpResponse:
    user, now = admin_of(request), timezone.now()
    if user.district_ids is not None:
        raise PermissionDenied(_("Only an administrator of the whole installation sees this."))
    backup = Job.objects.filter(function=nightly.JOB, state=JobState.DONE).order_by("finished_at").last()
    is_recent = backup and backup.finished_at and now - backup.finished_at < BACKUP_IS_OLD
    waiting = Job.objects.filter(finished_at=None).aggregate(count=Count("pk"), since=Min("free_at"))
    is_stuck = waiting["since"] and now - waiting["since"] > QUEUE_IS_STUCK
    context = {
        "title": _("Administration"),
        "tabs": tabs_for(user),
        "backup": backup,
        "backup_tone": "ok" if is_recent else "failed",
        "backups_kept": settings.BACKUPS_KEPT,
        "backup_dir": settings.BACKUP_DIR,
        "waiting": waiting["count"],
        "queue_tone": "failed" if is_stuck else "ok",
        "troubles": Job.objects.exclude(error="").order_by("-pk")[:SHOWN_TROUBLES],
        "disks": [disk_state(directory) for directory in (settings.DATA_DIR, settings.BACKUP_DIR)],
        "engine": connection.display_name,
        "broker": "Redis" if settings.REDIS_URL else _("files in the data directory"),
    }
    return render(request, "accounts/status.html", context)


urlpatterns = [path("administration/status/", status, name="status")]
