"""How REST reads a body and words a refusal."""

import json
from collections.abc import Mapping
from decimal import Decimal, DecimalException
from itertools import islice
from typing import IO, Any, NoReturn

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.response import Response

from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid
from maintenance.norms.typed import UNPRINTABLE, printable

DEEPEST_NESTING = 12
# Two for each item of the longest batch.
MOST_FAULTS = 1000


class ExactJSONParser(JSONParser):
    """Reads 10.15 as a decimal. As a float it would fail its bound."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        too_deep = Invalid(
            {"body": _("The body is nested deeper than %(most)s.") % {"most": DEEPEST_NESTING}}
        )
        try:
            data = json.loads(stream.read(), parse_float=Decimal, parse_constant=_refuse_constant)
        except RecursionError:
            raise too_deep from None
        except (ValueError, DecimalException) as error:
            raise Invalid({"body": _("This is not valid JSON: %(cause)s") % {"cause": error}}) from None
        if _is_deeper(data, DEEPEST_NESTING):
            raise too_deep
        return data


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


def _is_deeper(data: object, levels: int) -> bool:
    if not isinstance(data, dict | list):
        return False
    items = data.values() if isinstance(data, dict) else data
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in items)


class OneFormatNegotiation(DefaultContentNegotiation):
    """A route's address gives its format, so a file is served whatever the Accept header says."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


def answer_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    # Imported here: `rest_framework.views` loads the classes above while it is itself being imported.
    from rest_framework.views import exception_handler

    if isinstance(error, Invalid):
        return Response(_first(error.worded()), status=409 if isinstance(error, Conflict) else 400)
    if isinstance(error, RequestDataTooBig):
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        return Response({"detail": _("The body is larger than %(bytes)s bytes.") % {"bytes": most}}, 413)
    if isinstance(error, exceptions.ValidationError):
        return Response(_first(_flattened(error.detail)), status=400)
    # Django's own 404 is in English, and names the model.
    return exception_handler(exceptions.NotFound() if isinstance(error, Http404) else error, context)


def _first(faults: dict[str, list[str]]) -> dict[str, list[str]]:
    return dict(islice(faults.items(), MOST_FAULTS))


def _flattened(detail: Any, path: str = "") -> dict[str, list[str]]:
    """Nested errors by dotted path, as the write functions name theirs."""
    if isinstance(detail, list) and all(isinstance(item, str) for item in detail):
        # A cause may quote what was sent.
        return (
            {path or "body": [UNPRINTABLE.sub("\ufffd", cause[:500]) for cause in detail]} if detail else {}
        )
    flat: dict[str, list[str]] = {}
    for key, item in detail.items() if isinstance(detail, dict) else enumerate(detail):
        flat |= _flattened(item, f"{path}.{printable(str(key))}" if path else printable(str(key)))
    return flat
