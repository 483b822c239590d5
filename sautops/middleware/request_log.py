"""Gives each request an id, a line in the log and a place in the metrics."""

import logging
import secrets
import time
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from sautops.middleware.addresses import client_address
from sautops.monitoring import logs, metrics

logger = logging.getLogger("sautops.requests")

LONGEST_PATH = 300


class RequestLogMiddleware:
    """Stands first."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        own_id = request.id = secrets.token_hex(8)  # type: ignore[attr-defined]
        outer, started = logs.request_id.set(own_id), time.monotonic()
        try:
            response = self.get_response(request)
            response["X-Request-ID"] = own_id
            seconds, status = time.monotonic() - started, response.status_code
            if settings.METRICS_TOKEN:
                metrics.count_request(request, status, seconds)
            if settings.LOG_REQUESTS or status == 403 or status >= 500:
                log_request(request, status, seconds)
            return response
        finally:
            logs.request_id.reset(outer)


def log_request(request: HttpRequest, status: int, seconds: float) -> None:
    # Finding out who it was must not ask a database that may be what failed.
    user = request.user if getattr(request, "is_user_loaded", False) else None
    facts = {
        "method": request.method,
        # Never the query: it holds whatever was typed.
        "path": request.path[:LONGEST_PATH],
        "status": status,
        "ms": round(seconds * 1000),
        "user": getattr(user, "login", None),
        "address": client_address(request),
    }
    logger.info("request", extra={"facts": facts})
