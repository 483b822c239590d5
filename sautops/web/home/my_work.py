"""My work: the field app's home page, and what is due, by station.

The app draws the page itself. `open_work` and `visits` stay for programs that were written against them.
"""

from dataclasses import dataclass
from datetime import timedelta
from itertools import groupby

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.checks.due import STATUSES, Calendar
from maintenance.checks.models import Defect, DefectState, Due
from maintenance.norms.cards import TRACK_CARDS
from maintenance.registry.models import Point, Station
from sautops.ui.current_user import user_of
from sautops.web.checks.field import shell_context
from sautops.web.home.frame import frame_of

MOST_ROWS = 600
# The planned visits that a person is shown.
AHEAD, BEHIND = timedelta(14), timedelta(62)


@dataclass(frozen=True)
class Task:
    due: Due
    status: str

    @property
    def status_label(self) -> object:
        return STATUSES[self.status]

    @property
    def is_urgent(self) -> bool:
        return self.due.failed or self.status == "overdue"


@dataclass(frozen=True)
class Visit:
    station: Station
    points: list[tuple[Point, list[Task]]]

    @property
    def urgent_count(self) -> int:
        return sum(task.is_urgent for _point, tasks in self.points for task in tasks)


def open_work(user: User, calendar: Calendar) -> QuerySet[Due]:
    rows = Due.objects.visible_to(user).filter(calendar.pressing(), card__in=TRACK_CARDS)
    rows = rows.select_related("point__station")
    return rows.order_by("point__station__sort_key", "point__station", "point__sort_key", "point", "card")


def visits(rows: list[Due], calendar: Calendar) -> list[Visit]:
    found = []
    for station, at_station in groupby(rows, key=lambda due: due.point.station):
        by_point = groupby(at_station, key=lambda due: due.point)
        points = [(point, [Task(due, calendar.status(due)) for due in dues]) for point, dues in by_point]
        found.append(Visit(station, points))
    return sorted(found, key=lambda visit: not visit.urgent_count)


def my_defects(user: User) -> QuerySet[Defect]:
    mine = Defect.objects.visible_to(user).filter(responsible=user, state=DefectState.OPEN)
    return mine.select_related("point__station", "district", "record__snapshot").order_by("opened_on")


def my_work(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.MECHANIC)
    return render(
        request, "checks/field_shell.html", shell_context() | {"frame": frame_of(user, request.path)}
    )
