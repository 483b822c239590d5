"""`ETag` and `If-Match`: a program's write need not overwrite what it never read."""

import hashlib
import json
from collections.abc import Collection

from django.utils.http import parse_etags
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import APIException


class Stale(APIException):
    status_code = 412
    default_detail = _("This has changed since you read it, so nothing was saved. Read it again.")


def etag_of(data: object) -> str:
    text = json.dumps(data, sort_keys=True, default=str)
    return f'"{hashlib.sha256(text.encode()).hexdigest()[:32]}"'


def require_match(header: str, current: Collection[str]) -> None:
    # Compression marks a tag as weak, though the data are the same.
    sent = {tag.removeprefix("W/") for tag in parse_etags(header)}
    if "*" not in sent and sent.isdisjoint(current):
        raise Stale
