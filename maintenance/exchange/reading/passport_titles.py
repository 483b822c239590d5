"""Whose passport a table belongs to: by the titles above it, by its sheet's name, or as the person chose."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from maintenance.accounts.models import District
from maintenance.base.keys import search_key
from maintenance.exchange.columns import SHEET
from maintenance.exchange.packed_rows import RawRow
from maintenance.exchange.reading.non_data import filled_cells
from maintenance.exchange.reading.passport_forms import is_printed
from maintenance.exchange.reading.rows import Row, Table
from maintenance.exchange.report import Place, Report
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import Stage, stage_on, stages_of

# What a title says besides the names, as `search_key` writes it.
FORM_WORDS = re.compile(
    r"\b(?:технический|паспорт|путевой|путевая|наименование|точк[аи]|станци[яи]|ст|на"
    r"|саут(?: (?:цм|ц|у))?|(?:за )?(?:\d{4} )+(?:гг?|года?))\b"
)
STATION_LABEL = re.compile(r"станция\b")
POINT_LABEL = re.compile(r"(?:наименование точки|точка)\b")
# Further lines are not a cover.
MOST_TITLES = 100
TITLE_CHARACTERS = 500
NO_POINT = phrase(
    "Neither the title nor the sheet's name gives a point of the district. Choose the point, or write the "
    "station and the point above the table."
)
TWO_POINTS = phrase("The titles and the sheet's name give different points: %(points)s. Choose the point.")


class Named(NamedTuple):
    station: str
    point: str

    def __str__(self) -> str:
        return f"{self.station}, {self.point}"


def bare(text: str) -> str:
    """`Технический паспорт точки Вх.Н, ст. Озёрная` gives `вх н озерная`."""
    return " ".join(FORM_WORDS.sub("", search_key(text[:TITLE_CHARACTERS])).split())


class KnownPoints:
    """A name is matched whole, so that «Вх.Н2» is never taken for «Вх.Н»."""

    def __init__(self, district: District | None, of_the_file: Iterable[Row] = ()) -> None:
        self._stored: dict[Named, list[Point]] = defaultdict(list)
        for point in district.points.select_related("station") if district else ():
            self._stored[Named(point.station.name, point.name)].append(point)
        names = [*(Named(row.values["station"], row.values["point"]) for row in of_the_file), *self._stored]
        self._by_names: dict[str, set[Named]] = defaultdict(set)
        self._by_station: dict[str, dict[str, set[Named]]] = defaultdict(lambda: defaultdict(set))
        for named in {tuple(map(search_key, named)): named for named in names}.values():
            station, point_name = map(bare, named)
            self._by_station[station][point_name].add(named)
            for text in (f"{station} {point_name}", f"{point_name} {station}"):
                self._by_names[text].add(named)
        self._point_names = {name for points in self._by_station.values() for name in points}
        self._stages: dict[int, list[Stage]] = {}

    def named_in(self, texts: Iterable[str]) -> set[Named]:
        """In one of the texts, or the station in one and the point in another."""
        keys = set(map(bare, texts)) - {""}
        if whole := {named for key in keys for named in self._by_names.get(key, ())}:
            return whole
        stations = (self._by_station[key] for key in keys if key in self._by_station)
        return {named for points in stations for key in keys for named in points.get(key, ())}

    def ends_with_a_point(self, text: str) -> bool:
        """Of any station, since the one that it names may be unknown."""
        words = bare(text).split()
        return any(" ".join(words[start:]) in self._point_names for start in range(len(words)))

    def chosen(self, text: str) -> set[Named]:
        found = self.named_in([text])
        return {named for named in found if search_key(str(named)) == search_key(text)} or found

    def spec_on(self, named: Named, day: date) -> Spec | None:
        """Of namesakes, that of the one that was in service."""
        points = sorted(self._stored.get(named, ()), key=lambda point: point.retired_on or date.max)
        if not points:
            return None
        point = next((point for point in points if day <= (point.retired_on or date.max)), points[-1])
        if point.pk not in self._stages:
            self._stages[point.pk] = stages_of(point)
        return stage_on(self._stages[point.pk], day).spec


def owners(
    found: Sequence[Table],
    wanted: Sequence[Table],
    known: KnownPoints,
    mapping: Mapping[str, str],
    report: Report,
) -> Iterator[tuple[Table, Named]]:
    """Each wanted table that has data, with its point. All that were found are needed for their titles."""
    with_data = {id(table) for table in wanted if table.body}
    for _sheet, on_sheet in groupby(found, lambda table: id(table.sheet)):
        named = None
        for index, tables in enumerate(_passports([table for table in on_sheet if table.form], known)):
            own = [table for table in tables if id(table) in with_data]
            # A passport with nothing for this import needs no point, but may name the station for the next.
            told = report if own else Report()
            named = (
                _later_owner(tables[0], named, known, told)
                if index
                else _owner(tables[0], known, mapping, told)
            )
            if named is None:
                continue
            for table in own:
                _refuse_other_points_within(table, named, known, report)
                yield table, named


def _refuse_other_points_within(table: Table, named: Named, known: KnownPoints, report: Report) -> None:
    """The rows under such a line would go to the wrong point."""
    for row in table.lines_within:
        [line] = _lines([row])
        is_like_a_name = not is_printed(line) and known.ends_with_a_point(line)
        names_a_point = _is_labelled(line) or is_like_a_name or known.named_in([line])
        if names_a_point and bare(line) not in map(bare, named) and known.named_in([line]) != {named}:
            cause = phrase(
                "If another point's passport begins here, repeat the table's head under this line."
            )
            report.refuse(Place(table.sheet.name, row[0]), cause, line)


def _is_labelled(line: str) -> bool:
    return any(label.match(search_key(line)) for label in (STATION_LABEL, POINT_LABEL))


def _passports(tables: Sequence[Table], known: KnownPoints) -> list[list[Table]]:
    """A sheet may hold several. A table begins one if its titles name a point, or may well do so."""
    passports: list[list[Table]] = []
    for table in tables:
        lines = _lines(table.titles)
        is_again = passports and any(earlier.form is table.form for earlier in passports[-1])
        is_titled = any(map(_is_labelled, lines))
        has_own_words = any(not is_printed(line) or _is_a_cover(line) for line in lines)
        is_named = known.named_in(_texts(table.titles)) or any(
            known.ends_with_a_point(line) for line in lines if not is_printed(line)
        )
        if not passports or is_titled or is_named or (is_again and has_own_words):
            passports.append([])
        passports[-1].append(table)
    return passports


def _is_a_cover(line: str) -> bool:
    key = search_key(line)
    return bool(re.match(r"(?:технический )?паспорт(?! составляется)|путевой точки|ст\b", key))


def _lines(titles: Sequence[RawRow]) -> list[str]:
    return [" ".join(filled_cells(row).values()) for _number, row in titles[-MOST_TITLES:]]


def _texts(titles: Sequence[RawRow]) -> list[str]:
    """Each line, each cell, and each line of a cell."""
    texts = _lines(titles)
    for _number, row in titles[-MOST_TITLES:]:
        texts += filled_cells(row).values()
        texts += (
            line for cell in row if isinstance(cell, str) and "\n" in cell for line in cell.splitlines()
        )
    return texts


def _agreeing(candidates: set[Named], titles: Sequence[RawRow]) -> set[Named]:
    """A line such as «Станция Лесная» rules out the points of other stations, even if it is not known."""
    for line in _lines(titles):
        key, said = search_key(line), f" {bare(line)} "
        for part, label in enumerate((STATION_LABEL, POINT_LABEL)):
            if label.match(key) and said.strip():
                candidates = {named for named in candidates if f" {bare(named[part])} " in said}
    return candidates


def _owner(table: Table, known: KnownPoints, mapping: Mapping[str, str], report: Report) -> Named | None:
    sheet, texts = table.sheet.name, _texts(table.titles)
    if choice := mapping.get(SHEET + sheet):
        found, cause = (
            known.chosen(choice),
            phrase("The district has no such point. Import the points first."),
        )
    else:
        in_titles, in_name = _agreeing(known.named_in(texts), table.titles), known.named_in([sheet])
        found = in_titles | in_name if in_titles else _agreeing(known.named_in([*texts, sheet]), table.titles)
        cause = TWO_POINTS.given(points=sorted(map(str, found))[:5]) if found else NO_POINT
    if choice or len(found) != 1:
        report.sheets.append({"sheet": sheet, "point": choice or ""})
    if len(found) == 1:
        return found.pop()
    report.refuse(Place(sheet, table.header_row), cause, choice or "")
    return None


def _later_owner(table: Table, before: Named | None, known: KnownPoints, report: Report) -> Named | None:
    """The station may be named once, for the whole sheet."""
    texts = _texts(table.titles)
    found = known.named_in(texts)
    # A line of its own that is no point's name may be that of a station that the district lacks.
    if not found and before and sum(not is_printed(line) for line in _lines(table.titles)) < 2:
        found = known.named_in([*texts, before.station])
    if len(found := _agreeing(found, table.titles)) == 1:
        return found.pop()
    cause = phrase(
        "The lines above this table name no point of the district. Write the station and the point."
    )
    report.refuse(Place(table.sheet.name, table.header_row), cause, " ".join(_lines(table.titles)))
    return None
