"""The plan-graph as a document: a PDF to approve, and a workbook."""

import io
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import xlsxwriter
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from maintenance.base.jobs import report_progress
from maintenance.norms.words import show
from maintenance.planning.approved import Change
from maintenance.planning.graph import CrewGraph, Graph, Line, Row
from maintenance.planning.outings import outings_of
from passports import printer
from passports.joining import joined
from passports.pdf import render_pdf
from passports.worksheets import new_sheet

FIRST_SPAN = 3
# In one part of the PDF.
MOST_CELLS = 4000
MOST_MOVES = 300


class Move(NamedTuple):
    day: date
    place: str
    card: int
    reason: str
    permission: str


class Piece(NamedTuple):
    """A crew's table with its notes, or as much of them as one part holds."""

    crew: CrewGraph
    rows: list[Row]
    is_first: bool
    is_last: bool
    ends_table: bool = True
    # The moves, then the changes since the approval with their numbers of checks.
    notes: Sequence[Move | tuple[Change, int]] = ()

    @property
    def moves(self) -> list[Move]:
        return [note for note in self.notes if isinstance(note, Move)]

    @property
    def changes(self) -> list[tuple[Change, int]]:
        return [note for note in self.notes if not isinstance(note, Move)]


def plan_pdf(graph: Graph) -> bytes:
    """A large plan is laid out in parts, since layout takes some 14 KB for each cell."""
    with printer.place_in_queue():
        plan = graph.district.plans.filter(year=graph.year).select_related("made_by").first()
        parts = _parts(graph)
        context = {"graph": graph, "plan": plan, "today": graph.district.today(), "in_parts": len(parts) > 1}
        printed: list[bytes] = []
        for part in parts:
            report_progress(len(printed), len(parts))
            printed.append(render_pdf("passports/plan.html", context | part))
        return joined(printed, landscape=True) if len(printed) > 1 else printed[0]


def _parts(graph: Graph) -> list[dict[str, Any]]:
    most_rows = MOST_CELLS // (len(graph.spans) + FIRST_SPAN + 1)
    parts: list[list[Piece]] = [[]]
    for crew in graph.counted.crews:
        for piece in _pieces(crew, _notes(graph, crew), most_rows):
            together = [*parts[-1], piece]
            rows, moves = sum(len(one.rows) for one in together), sum(len(one.notes) for one in together)
            if rows > most_rows or moves > MOST_MOVES:
                parts.append([])
            parts[-1].append(piece)
    return [{"pieces": pieces} for pieces in parts]


def _notes(graph: Graph, crew: CrewGraph) -> list[Move | tuple[Change, int]]:
    changes = [
        one for one in (graph.approved.changes if graph.approved else ()) if one[0].station.crew == crew.crew
    ]
    told = {(change.station.pk, change.card, change.planned_on) for change, _checks in changes}
    noted = outings_of(
        work
        for part in graph.crews
        for work in (part.total.work if part.crew == crew.crew else ())
        if work.item.reason and (work.item.point.station_id, work.item.card, work.item.planned_on) not in told
    )
    moves = {
        Move(one.day, one.place, work.item.card, work.item.reason, work.item.permission)
        for one in noted
        for work in one.work
    }
    return [*sorted(moves), *changes]


def _pieces(crew: CrewGraph, notes: Sequence[Move | tuple[Change, int]], most_rows: int) -> Iterator[Piece]:
    starts = range(0, len(crew.rows) or 1, most_rows)
    *ahead, last = (crew.rows[start : start + most_rows] for start in starts)
    for number, rows in enumerate(ahead):
        yield Piece(crew, rows, is_first=number == 0, is_last=False, ends_table=False)
    yield Piece(crew, last, not ahead, len(notes) <= MOST_MOVES, notes=notes[:MOST_MOVES])
    for start in range(MOST_MOVES, len(notes), MOST_MOVES):
        end = start + MOST_MOVES
        yield Piece(crew, [], is_first=False, is_last=end >= len(notes), notes=notes[start:end])


def plan_xlsx(graph: Graph) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        _graph_sheet(book, graph.counted)
        _work_sheet(book, graph.counted)
        if graph.approved:
            _changes_sheet(book, graph.approved.changes)
    return file.getvalue()


def _graph_sheet(book: Any, graph: Graph) -> None:
    sheet = new_sheet(book, _("Plan-graph"))
    bold, cell = book.add_format({"bold": True}), book.add_format({"border": 1})
    off = book.add_format({"border": 1, "bg_color": "#DDDDDD"})
    head = book.add_format({"border": 1, "bold": True, "align": "center"})
    sheet.write(0, 0, f"{_('Plan-graph')}: {graph.district.name}, {graph.period}", bold)
    if approved := graph.approved:
        signed = f"{_('Approved by')}: {approved.approval.approver}, {show(approved.approval.approved_on)}"
        sheet.write(0, FIRST_SPAN, ". ".join(filter(None, [signed, approved.left_out])))
    spans = [str(span.head) for span in graph.spans]
    sheet.write_row(1, 0, [_("Station"), _("Card"), None, *spans, pgettext("plan", "Total")], head)
    sheet.set_column(0, 1, 32)
    sheet.set_column(2, 2, 12)
    sheet.set_column(FIRST_SPAN, FIRST_SPAN + len(spans) - 1, 4 if graph.month else 7)
    sheet.freeze_panes(2, FIRST_SPAN)
    sheet.repeat_rows(1)

    def write_pair(row: int, names: list[str | None], line: Line) -> None:
        kinds = {"planned": pgettext("plan", "Planned"), "done": pgettext("plan", "Done")}
        for offset, (kind, label) in enumerate(kinds.items()):
            sheet.write_row(row + offset, 0, [*names, label], cell)
            for column, tally in enumerate([*line.cells, line.total], FIRST_SPAN):
                style = off if tally.span and tally.span.off else cell
                sheet.write(row + offset, column, getattr(tally, kind) if tally.planned else None, style)

    row = 2
    for crew in graph.crews:
        sheet.write(row, 0, crew.name, bold)
        for number, line in enumerate(crew.rows):
            write_pair(row + 1 + 2 * number, [line.place, str(line.card)], line)
        row += 2 * len(crew.rows) + 3
        write_pair(row - 2, [pgettext("plan", "Total"), None], crew)


def _list_sheet(book: Any, title: str, heads: Sequence[str], rows: int) -> tuple[Any, Any]:
    """The sheet with its heads, and the format of a day."""
    sheet = new_sheet(book, title)
    sheet.write_row(0, 0, heads, book.add_format({"bold": True, "bottom": 1}))
    sheet.set_column(0, len(heads) - 1, 18)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, rows, len(heads) - 1)
    return sheet, book.add_format(
        {"num_format": "dd.mm.yyyy" if translation.get_language() == "ru" else "yyyy-mm-dd"}
    )


def _work_sheet(book: Any, graph: Graph) -> None:
    heads = [_("Crew"), _("Station"), _("Point"), _("Card"), _("Planned for"), _("Due"), _("Done on")]
    heads += [_("Moved from"), _("Status"), _("Assigned to"), _("Reason"), _("Permission")]
    sheet, as_day = _list_sheet(book, _("Planned work"), heads, graph.total.planned)
    for row, work in enumerate(graph.total.work, 1):
        item, station = work.item, work.item.point.station
        sheet.write_row(
            row, 0, [station.crew and station.crew.name, station.name, item.point.name, item.card]
        )
        sheet.write_row(
            row, 4, [item.planned_on, item.due_on, work.done and work.done.day, item.moved_from], as_day
        )
        sheet.write_row(row, 8, [str(work.label), item.assignee and item.assignee.name, item.reason or None])
        sheet.write(row, 11, item.permission or None)


def _changes_sheet(book: Any, changes: Sequence[tuple[Change, int]]) -> None:
    heads = [_("Station"), _("Card"), _("Checks"), _("What changed"), _("Approved for"), _("Now planned for")]
    heads += [_("Assigned to"), _("Reason"), _("Permission")]
    sheet, as_day = _list_sheet(book, _("Changes since the approval"), heads, len(changes))
    for row, (change, checks) in enumerate(changes, 1):
        sheet.write_row(row, 0, [change.station.name, change.card, checks, str(change.label)])
        sheet.write_row(row, 4, [change.approved_for, change.planned_on], as_day)
        sheet.write_row(
            row, 6, [text or None for text in (change.assignee, change.reason, change.permission)]
        )
