"""Limits on the size of a body and on the rate of requests. Neither writes to the database or needs Redis."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from tempfile import SpooledTemporaryFile
from typing import IO, cast

from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from maintenance.accounts.tokens import digest_of
from sautops.middleware.addresses import client_address

MOST_MEGABYTES = 64
READ_AT_ONCE = 2**16
MOST_CALLERS = 10_000
# A person, or an address that has not signed in, gets this part of a token's rate.
BROWSERS_SHARE = 0.25


def refusal(request: HttpRequest, status: int, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail}, status=status)
    return HttpResponse(render_to_string("413.html", {"detail": detail}), status=status)


def most_bytes(media_type: str | None) -> int:
    has_files = media_type == "multipart/form-data"
    return MOST_MEGABYTES * 2**20 if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def too_large(request: HttpRequest, most: int) -> HttpResponse:
    if most < MOST_MEGABYTES * 2**20:
        return refusal(request, 413, _("The body is larger than %(bytes)s bytes.") % {"bytes": most})
    detail = _("The request is larger than %(most)s MB. Send fewer or smaller files.")
    return refusal(request, 413, detail % {"most": MOST_MEGABYTES})


class BodyLimitMiddleware:
    """Refuses a body by its declared length, unread. One sent in chunks is read up to the limit."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        most = most_bytes(request.content_type)
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length[:20]) > most:
            return too_large(request, most)
        if not length and "chunked" in request.headers.get("Transfer-Encoding", "").lower():
            return self.answer_chunked(request, most)
        return self.get_response(request)

    def answer_chunked(self, request: HttpRequest, most: int) -> HttpResponse:
        """Django would take a body of no declared length for an empty one."""
        if not request.META.get("wsgi.input_terminated"):
            return refusal(request, 411, _("Send the body with a Content-Length header."))
        with SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE) as body:
            while body.tell() <= most and (chunk := _next_chunk(request.META["wsgi.input"])):
                body.write(chunk)
            if chunk is None:
                return refusal(request, 400, _("The body was cut short. Send it again."))
            if body.tell() > most:
                return too_large(request, most)
            request.META |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            # It takes the new body, and keeps what earlier middleware has given it.
            WSGIRequest.__init__(cast(WSGIRequest, request), request.META)
            return self.get_response(request)


def _next_chunk(stream: IO[bytes]) -> bytes | None:
    try:
        return stream.read(READ_AT_ONCE)
    except OSError:
        return None


class Allowances:
    """Token buckets: a caller may spend a minute's requests at once, and earns them back evenly."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock = clock
        self.left: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        self.lock = threading.Lock()

    def spend(self, caller: Hashable, per_minute: int) -> int:
        """Gives 0, or the seconds to wait if nothing is left."""
        with self.lock:
            now = self.clock()
            left, then = self.left.pop(caller, (per_minute, now))
            left = min(per_minute, left + (now - then) * per_minute / 60)
            self.left[caller] = (left - 1 if left >= 1 else left, now)
            if len(self.left) > MOST_CALLERS:
                self.left.popitem(last=False)
        return 0 if left >= 1 else math.ceil((1 - left) * 60 / per_minute)


class RateLimitMiddleware:
    """Stands after AuthenticationMiddleware. Each server process counts for itself."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self.allowances = Allowances()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not settings.REQUESTS_PER_MINUTE:
            return self.get_response(request)
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not request.path.startswith("/api/"):
            return self.refuse_browser(request) or self.get_response(request)
        if wait := self.allowances.spend(digest_of(secret.strip()), settings.REQUESTS_PER_MINUTE):
            return too_many(request, wait)
        response = self.get_response(request)
        # A made-up token would bring a new allowance each time, so it is charged to its address too.
        return response if request.user.is_authenticated else self.refuse_browser(request) or response

    def refuse_browser(self, request: HttpRequest) -> HttpResponse | None:
        per_minute = math.ceil(settings.REQUESTS_PER_MINUTE * BROWSERS_SHARE)
        wait = self.allowances.spend(request.user.pk or client_address(request), per_minute)
        return too_many(request, wait) if wait else None


def too_many(request: HttpRequest, wait: int) -> HttpResponse:
    response = refusal(request, 429, _("Too many requests. Try again in %(seconds)s s.") % {"seconds": wait})
    response["Retry-After"] = str(wait)
    return response
