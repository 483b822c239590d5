"""An XLSX that is sent while it is being written. XlsxWriter gives no byte until it has the last row."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain, islice
from typing import IO, NamedTuple, cast
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

# Past 2 GB a part needs ZIP64, which Excel does not read in a streamed archive.
SHEET_BYTES = 1_900_000_000
CHUNK_BYTES = 64 * 1024
# A proxy waits this long many times over.
MOST_SILENT_SECONDS = 5
EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - a workbook knows no time zones
# Excel reads _x000D_ in a text as the character with that code.
LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")

XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN, RELATIONS = f"{SCHEMAS}/spreadsheetml/2006/main", f"{SCHEMAS}/officeDocument/2006/relationships"
PART_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
HEAD, DAY, MOMENT = 1, 2, 3
STYLES = """<styleSheet xmlns="{main}">
<numFmts count="2"><numFmt numFmtId="164" formatCode="{day}"/>
<numFmt numFmtId="165" formatCode="{day} hh:mm"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="2"><border><left/><right/><top/><bottom/><diagonal/></border>
<border><left/><right/><top/><bottom style="thin"/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="1" xfId="0" applyFont="1" applyBorder="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""

# A text is printable and fits a cell; a moment has no time zone.
Value = str | int | float | Decimal | date | None


class Sheet(NamedTuple):
    # Numbered if blank.
    title: str
    heads: Sequence[str]
    rows: Iterable[Sequence[Value]]


class _Written(bytearray):
    """What the archive has written, and nobody has taken yet."""

    def write(self, data: bytes) -> int:
        self.extend(data)
        return len(data)

    def flush(self) -> None:
        pass

    def take(self, count: int) -> bytes:
        taken = bytes(self[:count])
        del self[:count]
        return taken


def workbook_chunks(sheets: Iterable[Sheet | None], day_format: str, sheet_rows: int) -> Iterator[bytes]:
    """A `None` among the sheets says that the next is still being prepared."""
    written, sent_at = _Written(), time.monotonic()
    for _step in _write(cast(IO[bytes], written), sheets, day_format, sheet_rows):
        if len(written) > 2 * CHUNK_BYTES:
            yield written.take(CHUNK_BYTES)
        elif written and time.monotonic() - sent_at > MOST_SILENT_SECONDS:
            # Some bytes are always held back, to be spent one by one while there are no new ones.
            yield written.take(1)
        else:
            continue
        sent_at = time.monotonic()
    yield bytes(written)


def _write(file: IO[bytes], sheets: Iterable[Sheet | None], day_format: str, most: int) -> Iterator[None]:
    """Pauses after each row."""
    titles: list[str] = []
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", _relations([("officeDocument", "xl/workbook.xml")]))
        archive.writestr("xl/styles.xml", XML + STYLES.format(main=MAIN, day=day_format))
        for sheet in sheets:
            yield
            while sheet:
                titles.append(sheet.title or _("Sheet %(number)s") % {"number": len(titles) + 1})
                rows = iter(sheet.rows)
                with archive.open(f"xl/{_part(len(titles))}", "w") as part:
                    yield from _write_sheet(part, sheet.heads, rows, most)
                following = list(islice(rows, 1))
                sheet = Sheet("", sheet.heads, chain(following, rows)) if following else None
        _write_contents(archive, titles)


def _write_sheet(
    part: IO[bytes], heads: Sequence[str], rows: Iterator[Sequence[Value]], most: int
) -> Iterator[None]:
    """Takes as many of the rows as fit."""
    widths = "".join(
        f'<col min="{place}" max="{place}" width="{min(255, max(18, len(head) + 2))}" customWidth="1"/>'
        for place, head in enumerate(heads, 1)
    )
    start = (
        f'{XML}<worksheet xmlns="{MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{widths}</cols><sheetData>"
    )
    size, line = part.write(start.encode() + _row(1, heads, HEAD)), 1
    for line, row in enumerate(islice(rows, most - 1), 2):
        size += part.write(_row(line, row))
        yield
        if size > SHEET_BYTES:
            break
    last_cell = f"{xl_col_to_name(len(heads) - 1)}{line}"
    part.write(f'</sheetData><autoFilter ref="A1:{last_cell}"/></worksheet>'.encode())


def _row(line: int, values: Sequence[Value], style: int = 0) -> bytes:
    cells = (
        f'<c r="{xl_col_to_name(place)}{line}"{_content(value, style)}</c>'
        for place, value in enumerate(values)
        if value is not None and value != ""
    )
    return f'<row r="{line}">{"".join(cells)}</row>'.encode()


def _content(value: Value, style: int) -> str:
    if isinstance(value, str):
        text = escape(LIKE_AN_ESCAPE.sub("_x005F_", value), {"\r": "&#13;"})
        return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
    if isinstance(value, datetime):
        return f' s="{MOMENT}"><v>{(value - EPOCH) / timedelta(1)}</v>'
    if isinstance(value, date):
        return f' s="{DAY}"><v>{(value - EPOCH.date()).days}</v>'
    return f"><v>{value:.16G}</v>"


def _part(number: int) -> str:
    return f"worksheets/sheet{number}.xml"


def _write_contents(archive: ZipFile, titles: Sequence[str]) -> None:
    """Last, when it is known how many sheets the rows took."""
    listed = "".join(
        f'<sheet name={quoteattr(str(title))} sheetId="{number}" r:id="rId{number}"/>'
        for number, title in enumerate(titles, 1)
    )
    archive.writestr(
        "xl/workbook.xml",
        f'{XML}<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
    )
    parts = [*(("worksheet", _part(place + 1)) for place in range(len(titles))), ("styles", "styles.xml")]
    archive.writestr("xl/_rels/workbook.xml.rels", _relations(parts))
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{PART_TYPE.format(kind)}"/>'
        for kind, path in [("sheet.main", "workbook.xml"), *parts]
    )
    archive.writestr(
        "[Content_Types].xml",
        f'{XML}<Types xmlns="{SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
    )


def _relations(parts: Sequence[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{RELATIONS}/{kind}" Target="{path}"/>'
        for number, (kind, path) in enumerate(parts, 1)
    )
    return f'{XML}<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{listed}</Relationships>'
