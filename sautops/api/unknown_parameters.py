"""A query parameter that a route does not read is ignored, as released programs expect, but it is named."""

from collections.abc import Callable, Collection
from contextlib import suppress
from difflib import get_close_matches
from typing import Any
from urllib.parse import quote

from django.core.exceptions import TooManyFieldsSent
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from rest_framework.request import Request

from maintenance.norms.problems import MOST_UNKNOWN_KEYS
from maintenance.norms.typed import UNPRINTABLE

HEADER = "X-Unknown-Parameters"
LONGEST_NAME = 40
# A proxy refuses an answer whose headers pass a few kilobytes.
LONGEST_HEADER = 1000

Handler = Callable[..., Any]


def reads(*names: str) -> Callable[[Handler], Handler]:
    """Declares a handler's query parameters. `describe` does it for a route of the schema."""

    def decorate(handler: Handler) -> Handler:
        vars(handler)["query_names"] = names
        return handler

    return decorate


def names_read_by(handler: Handler) -> tuple[str, ...]:
    return getattr(handler, "query_names", ())


def name_unknown(request: Request, response: HttpResponseBase, known: Collection[str]) -> None:
    unknown = []
    with suppress(TooManyFieldsSent):
        unknown = [name for name in request.GET if name and name not in known][:MOST_UNKNOWN_KEYS]
    if not unknown:
        return
    names = [UNPRINTABLE.sub("\ufffd", name[:LONGEST_NAME]) for name in unknown]
    encoded = [quote(name, safe="") for name in names]
    while len(header := ", ".join(encoded)) > LONGEST_HEADER:
        encoded.pop()
    response[HEADER] = header
    data = getattr(response, "data", None)
    if response.status_code == 200 and isinstance(data, dict) and "results" in data:
        data["warnings"] = [*data.get("warnings", ()), *(_warning(name, known) for name in names)]


def _warning(name: str, known: Collection[str]) -> dict[str, str]:
    message = _("The parameter “%(name)s” is unknown, and was ignored.") % {"name": name}
    for nearest in get_close_matches(name.lower(), known, n=1):
        message += " " + _("Did you mean “%(name)s”?") % {"name": nearest}
    return {"key": name, "code": "unknown_parameter", "message": message}
