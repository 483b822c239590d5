"""For load balancers and monitoring."""

import logging
from functools import cache

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache

from maintenance.accounts.models import Railway
from sautops.monitoring import server_status
from sautops.monitoring.metrics import exposition

logger = logging.getLogger(__name__)


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    try:
        Railway.objects.exists()
    except DatabaseError as error:
        logger.error("The database does not answer: %s", error)
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


@cache
def needed_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.leaf_nodes())


def database_state() -> str:
    try:
        applied = MigrationRecorder(connection).applied_migrations()
    except DatabaseError as error:
        logger.error("The database does not answer: %s", error)
        return "unavailable"
    return "ok" if needed_migrations() <= applied.keys() else "not migrated"


@login_not_required
@never_cache
def readiness(request: HttpRequest) -> JsonResponse:
    """Only the database takes a server out of service: checks save and passports print without Redis."""
    parts = {
        "database": database_state(),
        "broker": "ok" if server_status.broker_answers() else "unavailable",
        "disk": "short" if server_status.disk_of(settings.DATA_DIR).is_short else "ok",
    }
    if parts["database"] != "ok":
        return JsonResponse({"status": "not ready", **parts}, status=503)
    parts["background"] = "stopped" if server_status.background_has_stopped() else "ok"
    return JsonResponse({"status": "ok" if set(parts.values()) == {"ok"} else "degraded", **parts})


@login_not_required
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    if not constant_time_compare(
        request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"
    ):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(exposition(), "text/plain; version=0.0.4; charset=utf-8")
