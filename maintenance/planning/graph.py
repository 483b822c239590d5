"""The plan-graph: a crew's stations and cards down the side, days or months across."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby

from django.utils.dates import MONTHS, MONTHS_3, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from maintenance.accounts.models import Crew, District, User
from maintenance.norms.cards import CARDS, RIDE_CARDS, Card
from maintenance.planning.line_order import place_on_line
from maintenance.planning.outings import stations_of, stretch_name
from maintenance.planning.progress import Work, items_of, progress_of, work_rank, worst_of
from maintenance.planning.work_calendar import working_days_of
from maintenance.registry.models import Station


@dataclass(frozen=True)
class Span:
    """A column: a day of the month, or a month of the year."""

    first_day: date
    head: object
    weekday: object = ""
    off: bool = False
    current: bool = False


@dataclass(frozen=True)
class Tally:
    work: Sequence[Work]
    span: Span | None = None

    @property
    def planned(self) -> int:
        return len(self.work)

    @property
    def done(self) -> int:
        return sum(work.done is not None for work in self.work)

    @property
    def late(self) -> int:
        return sum(work.state in ("overdue", "past_due", "done_late") for work in self.work)

    @property
    def undone(self) -> int:
        """Not done, though its day has gone by."""
        return sum(not work.done and work.item.planned_on < work.today for work in self.work)

    @cached_property
    def worst(self) -> Work:
        return worst_of(self.work)


@dataclass(frozen=True)
class Line:
    cells: list[Tally]
    total: Tally


@dataclass(frozen=True)
class Row(Line):
    """A card at a station, or the rides over all of a crew's stations, of which `station` is the first."""

    station: Station
    card: Card

    @property
    def place(self) -> str:
        return stretch_name(stations_of(self.total.work)) if self.card.from_train else self.station.name

    @property
    def assignees(self) -> list[tuple[str, list[object]]]:
        """Each person's name, with the heads of the columns in which they have work."""
        heads: dict[User, list[object]] = defaultdict(list)
        for cell in self.cells:
            for person in {work.item.assignee for work in cell.work if work.item.assignee}:
                heads[person].append(cell.span and cell.span.head)
        return [(person.name, heads[person]) for person in sorted(heads, key=lambda person: person.sort_key)]


@dataclass(frozen=True)
class CrewGraph(Line):
    crew: Crew | None
    rows: list[Row]

    @property
    def name(self) -> str:
        return self.crew.name if self.crew else _("Stations with no crew")


@dataclass(frozen=True)
class Graph:
    district: District
    year: int
    month: int | None
    spans: list[Span]
    crews: list[CrewGraph]
    total: Tally

    @property
    def period(self) -> str:
        return (
            f"{MONTHS[self.month]} {self.year}"
            if self.month
            else _("The year %(year)s") % {"year": self.year}
        )

    @property
    def file_name(self) -> str:
        return f"plan-{self.year}-{self.month:02}" if self.month else f"plan-{self.year}"


def graph_of(user: User, district: District, year: int, month: int | None, crew: Crew | None = None) -> Graph:
    spans = _spans(district, year, month)
    last_day = spans[-1].first_day if month else date(year, 12, 31)
    items = items_of(user).filter(district=district, planned_on__range=(spans[0].first_day, last_day))
    work = sorted(progress_of(items.filter(point__station__crew=crew) if crew else items), key=_line_order)

    def tallied(some: list[Work]) -> tuple[list[Tally], Tally]:
        by_span = defaultdict(list)
        for one in some:
            day = one.item.planned_on
            by_span[day if month else day.replace(day=1)].append(one)
        return [Tally(by_span[span.first_day], span) for span in spans], Tally(some)

    crews = []
    for each_crew, of_crew in groupby(work, lambda one: one.item.point.station.crew):
        crews_work = list(of_crew)
        by_row = groupby(crews_work, lambda one: (_station_of_row(one), one.item.card))
        rows = []
        for (_station, card), of_row in by_row:
            some = list(of_row)
            rows.append(Row(*tallied(some), some[0].item.point.station, CARDS[card]))
        crews.append(CrewGraph(*tallied(crews_work), each_crew, rows))
    return Graph(district, year, month, spans, crews, Tally(work))


def _station_of_row(work: Work) -> Station | None:
    return None if work.item.card in RIDE_CARDS else work.item.point.station


def _line_order(work: Work) -> tuple[object, ...]:
    item, station = work.item, work.item.point.station
    crew = (0, station.crew.sort_key, station.crew.pk) if station.crew else (1,)
    place = (*place_on_line(station), station.pk)
    ride = item.card if item.card in RIDE_CARDS else 0
    return crew, ride, place, work_rank(item.card), item.planned_on, item.point.sort_key


def _spans(district: District, year: int, month: int | None) -> list[Span]:
    today = district.today()
    if not month:
        firsts = [date(year, number, 1) for number in range(1, 13)]
        return [Span(first, MONTHS_3[first.month], current=first == today.replace(day=1)) for first in firsts]
    is_working = working_days_of(district)
    days = [date(year, month, number + 1) for number in range(monthrange(year, month)[1])]
    return [
        Span(day, day.day, WEEKDAYS_ABBR[day.weekday()], not is_working(day), day == today) for day in days
    ]
