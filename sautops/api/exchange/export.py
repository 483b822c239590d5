"""The whole history as a stream."""

import json
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import islice
from typing import Any

from django.db import connection, transaction
from django.db.models import Case, F, QuerySet, When
from django.http import HttpResponseBase, StreamingHttpResponse
from django.utils import translation
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request

from maintenance.checks.ledger import canonical
from maintenance.checks.models import EntryType, Outcome
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import Finding
from maintenance.norms.spec import stored_spec
from sautops.api.base import Endpoint, describe, filters_of
from sautops.listing.exports import table_file
from sautops.listing.record_table import RecordTable
from sautops.web.checks.records import RECORDS

NDJSON = "application/x-ndjson"
CHUNK_ROWS = 2000
# JSON allows these bare inside a note, but a reader that splits text into lines would cut the record there.
UNICODE_LINE_BREAKS = "\x85\u2028\u2029"


def record_lines(records: QuerySet[Any], language: str | None) -> Iterator[str]:
    """Each record as `records/` gives it. A pass is its stored text with three keys added, never parsed."""
    failed_spec = Case(When(outcome=Outcome.PASS, then=None), default=F("snapshot__text"))
    columns = ("text", "hash", "replaced_by__uuid", "replaced_by__type", failed_spec)
    rows = records.values_list(*columns).iterator(CHUNK_ROWS)
    # Outside a transaction PostgreSQL copies the whole result aside before it gives a row; in SQLite one
    # would take the write lock. It stands in this generator because the response is sure to close this one.
    with transaction.atomic() if connection.vendor == "postgresql" else nullcontext():
        while chunk := list(islice(rows, CHUNK_ROWS)):
            # The stream is read after the request has given back its language.
            with translation.override(language):
                lines = "".join(_line(*row) for row in chunk)
            for line_break in UNICODE_LINE_BREAKS:
                # `in` scans a long text many times faster than `replace` does.
                if line_break in lines:
                    lines = lines.replace(line_break, f"\\u{ord(line_break):04x}")
            yield lines


def _line(
    text: str, hash_: str, successor: object, successor_type: str | None, failed_spec: str | None
) -> str:
    if failed_spec:
        body = json.loads(text)
        sheet = sheet_for(stored_spec(failed_spec), body["card"], copied=body["copied"])
        text = canonical(
            body | {"findings": [Finding(**found).describe(sheet) for found in body["findings"]]}
        )
    if successor is None:
        return f'{text[:-1]},"hash":"{hash_}","state":"standing","replaced_by":null}}\n'
    state = "voided" if successor_type == EntryType.VOID else "amended"
    return f'{text[:-1]},"hash":"{hash_}","state":"{state}","replaced_by":"{successor}"}}\n'


class Export(Endpoint):
    def records(self) -> QuerySet[Any]:
        query = self.request.GET.copy()
        query.setdefault("sort", "entered")
        return RECORDS.select(self.user, query)


class RecordLines(Export):
    @describe(
        "Every record that the caller may see, one JSON object on each line",
        {(200, NDJSON): OpenApiTypes.STR},
        name="export_records_ndjson",
        parameters=filters_of(RECORDS),
    )
    def get(self, request: Request) -> HttpResponseBase:
        lines = record_lines(self.records(), translation.get_language())
        return StreamingHttpResponse(lines, content_type=NDJSON)


def record_table(kind: str, media_type: str) -> Any:
    class RecordFile(Export):
        @describe(
            f"Every record that the caller may see as {kind.upper()}, with a column for each reading",
            {(200, media_type): OpenApiTypes.BINARY},
            name=f"export_records_{kind}",
            parameters=filters_of(RECORDS),
        )
        def get(self, request: Request) -> HttpResponseBase:
            table = RecordTable(self.records())
            return table_file("records", table.heads(), table.rows(), kind)

    return RecordFile.as_view()
