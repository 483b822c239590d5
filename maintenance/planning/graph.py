"""The plan-graph: a crew's stations and cards down the side, days or months across."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.db.models import Q
from django.utils.dates import MONTHS, MONTHS_3, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from maintenance.accounts.models import Crew, District, User
from maintenance.accounts.own_crews import of_crews, own_crews
from maintenance.norms.cards import CARDS, RIDE_CARDS, Card
from maintenance.planning.approvals import approval_of
from maintenance.planning.approved import Approved, read_approved
from maintenance.planning.line_order import place_on_line
from maintenance.planning.load import DayLoad, loads_of
from maintenance.planning.outings import stations_of, stretch_name
from maintenance.planning.progress import Work, items_of, progress_of, work_rank, worst_of
from maintenance.planning.roster import Roster
from maintenance.planning.work_calendar import working_days_of
from maintenance.planning.work_times import in_hours
from maintenance.registry.models import Station

# What each number of a tally counts, for its list to hold the same.
COUNTED: dict[str, Callable[[Work], bool]] = {
    "done": lambda work: work.done is not None,
    "undone": lambda work: not work.done and work.item.planned_on < work.today,
    "late": lambda work: work.state in ("overdue", "past_due", "done_late"),
}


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
        return sum(map(COUNTED["done"], self.work))

    @property
    def late(self) -> int:
        return sum(map(COUNTED["late"], self.work))

    @property
    def undone(self) -> int:
        """Not done, though its day has gone by."""
        return sum(map(COUNTED["undone"], self.work))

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
    # For each day of a month.
    loads: Sequence[DayLoad] = ()

    @property
    def hours(self) -> Decimal:
        return in_hours(sum(load.minutes for load in self.loads))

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
    roster: Roster
    approved: Approved | None = None

    @property
    def last_day(self) -> date:
        return self.spans[-1].first_day if self.month else date(self.year, 12, 31)

    @cached_property
    def counted(self) -> "Graph":
        """What plan against done counts: the month as it was approved, or else the plan as it stands."""
        if not self.approved:
            return self
        return _filled(
            self, self.approved.work, {change.station.crew for change, _checks in self.approved.changes}
        )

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


def graph_of(
    user: User,
    district: District,
    year: int,
    month: int | None,
    crew: Crew | None = None,
    *,
    own: bool = False,
) -> Graph:
    """With `own`, only the stations of the person's own crews."""
    here = Q(point__station__crew=crew) if crew else Q()
    if own:
        here &= Q(point__station__in=Station.objects.filter(of_crews(own_crews(user))))
    spans = _spans(district, year, month)
    approval = approval_of(district, spans[0].first_day) if month else None
    approved = read_approved(user, approval, here) if approval else None
    graph = Graph(district, year, month, spans, [], Tally([]), Roster(district), approved)
    items = items_of(user).filter(
        here, district=district, planned_on__range=(spans[0].first_day, graph.last_day)
    )
    return _filled(graph, progress_of(items))


def _filled(graph: Graph, work: Iterable[Work], crews: Iterable[Crew | None] = ()) -> Graph:
    """`crews` have a part even with no work."""
    work, spans = sorted(work, key=_line_order), graph.spans

    def tallied(some: list[Work]) -> tuple[list[Tally], Tally]:
        by_span = defaultdict(list)
        for one in some:
            day = one.item.planned_on
            by_span[day if graph.month else day.replace(day=1)].append(one)
        return [Tally(by_span[span.first_day], span) for span in spans], Tally(some)

    by_crew: dict[Crew | None, list[Work]] = {crew: [] for crew in crews}
    for one in work:
        by_crew.setdefault(one.item.point.station.crew, []).append(one)
    parts, days = [], [span.first_day for span in spans if graph.month]
    for crew in sorted(by_crew, key=_crew_order):
        rows = []
        for (_station, card), of_row in groupby(
            by_crew[crew], lambda one: (_station_of_row(one), one.item.card)
        ):
            some = list(of_row)
            rows.append(Row(*tallied(some), some[0].item.point.station, CARDS[card]))
        loads = loads_of(graph.roster, crew.pk if crew else None, by_crew[crew], days)
        parts.append(CrewGraph(*tallied(by_crew[crew]), crew, rows, loads))
    return replace(graph, crews=parts, total=Tally(work))


def _crew_order(crew: Crew | None) -> tuple[object, ...]:
    return (0, crew.sort_key, crew.pk) if crew else (1,)


def _station_of_row(work: Work) -> Station | None:
    return None if work.item.card in RIDE_CARDS else work.item.point.station


def _line_order(work: Work) -> tuple[object, ...]:
    item, station = work.item, work.item.point.station
    place = (*place_on_line(station), station.pk)
    ride = item.card if item.card in RIDE_CARDS else 0
    return _crew_order(station.crew), ride, place, work_rank(item.card), item.planned_on, item.point.sort_key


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
