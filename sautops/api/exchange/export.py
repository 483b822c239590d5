"""The whole history as a stream."""

from collections.abc import Callable, Iterator
from itertools import islice, starmap
from typing import Any
from uuid import UUID

from django.db.models import Case, F, QuerySet, When
from django.http import HttpResponseBase, StreamingHttpResponse
from django.utils import translation
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from maintenance.checks.ledger import canonical
from maintenance.checks.models import Entry, Outcome, SpecSnapshot
from maintenance.norms.problems import Invalid
from sautops.api.base import Endpoint, describe, filters_of
from sautops.api.checks.records import RecordData
from sautops.listing.record_table import cursors_kept_open, records_file
from sautops.web.checks.records import RECORDS

NDJSON = "application/x-ndjson"
CHUNK_ROWS = 2000
# Few enough that their text stays in the processor's cache while it is joined, searched and encoded.
LINES_AT_ONCE = 100
HEADINGS = ["keys", "words"]
# JSON allows these bare inside a note, but a reader that splits text into lines would cut the record there.
UNICODE_LINE_BREAKS = "\x85\u2028\u2029"


def record_lines(records: QuerySet[Any], language: str | None) -> Iterator[str]:
    """Each record as `records/` gives it. The stored text of a standing pass is never parsed."""
    failed_spec = Case(When(outcome=Outcome.PASS, then=None), default=F("snapshot__text"))
    columns = ("text", "hash", "replaced_by__uuid", "replaced_by__type", failed_spec)
    rows, line = records.values_list(*columns).iterator(CHUNK_ROWS), _line_writer(language)
    with cursors_kept_open():
        while lines := "".join(starmap(line, islice(rows, LINES_AT_ONCE))):
            for line_break in UNICODE_LINE_BREAKS:
                # `in` scans a long text many times faster than `replace` does.
                if line_break in lines:
                    lines = lines.replace(line_break, f"\\u{ord(line_break):04x}")
            yield lines


def _line_writer(language: str | None) -> Callable[..., str]:
    serializer = RecordData()
    # All standing passes differ from their stored text by the same keys, and only the hash varies.
    added = canonical(serializer.to_representation(Entry(text='{"findings":[]}', hash="#")))
    before_hash, after_hash = added.removeprefix('{"findings":[]').split("#")

    def line(
        text: str, hash_: str, successor: UUID | None, successor_type: str, failed_spec: str | None
    ) -> str:
        if successor is None and not failed_spec:
            return f"{text[:-1]}{before_hash}{hash_}{after_hash}\n"
        record = Entry(text=text, hash=hash_)
        if successor:
            record.replaced_by = Entry(uuid=successor, type=successor_type)
        if failed_spec:
            record.card, record.copied = record.body["card"], record.body["copied"]
            record.snapshot = SpecSnapshot(text=failed_spec)
        # The stream is read after the request has given back its language.
        with translation.override(language):
            return canonical(serializer.to_representation(record)) + "\n"

    return line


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
            {(200, media_type): OpenApiTypes.STR if kind == "csv" else OpenApiTypes.BINARY},
            name=f"export_records_{kind}",
            parameters=[
                *filters_of(RECORDS),
                OpenApiParameter(
                    "headings", str, enum=HEADINGS, description="Of the readings; `keys` unless given."
                ),
            ],
        )
        def get(self, request: Request) -> HttpResponseBase:
            headings = request.GET.get("headings") or "keys"
            if headings not in HEADINGS:
                raise Invalid({"headings": _("Give keys or words.")})
            return records_file(self.records(), kind, in_words=headings == "words")

    return RecordFile.as_view()
