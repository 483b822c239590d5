"""This month's plan in a demo district: approved, part done, with an absence and a postponement."""

from datetime import date, timedelta
from itertools import count
from uuid import uuid4

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.own_crews import own_crews
from maintenance.checks.models import Outcome, Record
from maintenance.checks.recording import CheckEntry, record_checks
from maintenance.norms.cards import TRACK_CARDS
from maintenance.planning.absences import enter_absence
from maintenance.planning.approvals import approve_month
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.following import follow_points
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.models import PlanItem, Term, Watch
from maintenance.planning.plans import move_work
from maintenance.planning.recount import recount_points
from maintenance.planning.work_calendar import working_days_of
from sautops.demo.history import INSTRUMENTS

HEAD = ("Начальник дистанции", "Выдуманный В. В.")
PUT_OFF_BY, AWAY_FOR = timedelta(7), timedelta(20)
FIRST_CHECKS = 4


def invent_month(district: District, staff: dict[Role, User]) -> None:
    supervisor, today = staff[Role.SUPERVISOR], district.today()
    first = today.replace(day=1)
    track = PlanItem.objects.filter(district=district, card__in=TRACK_CARDS).order_by("due_on", "pk")
    # At the stations that the supervisor's pages open on.
    crews = own_crews(supervisor)
    ahead = track.filter(point__station__crew__in=crews) if crews else track
    if (late := ahead.exclude(due_on=None).first()) is None:
        return
    done = _plan_what_was_done(district, first)
    free_on = max(late.planned_on, late.due_on or today) + PUT_OFF_BY
    # So that the postponement shows in this month, even on its last day.
    if late.planned_on.replace(day=1) != first:
        ahead.filter(pk=late.pk).update(planned_on=_working_day(district, first))
    approve_month(
        by=supervisor,
        id=uuid4(),
        district=district,
        month=first,
        position=HEAD[0],
        approved_by=HEAD[1],
        approved_on=first,
    )
    move_work(
        by=supervisor,
        items=[late],
        day=_working_day(district, free_on),
        reason="Не предоставлено «окно»",
        allowed_by=" ".join(HEAD),
        document=f"Распоряжение № 12 от {today:%d.%m.%Y}",
    )
    if not ahead.filter(pk__in=done).exists():
        _begin_the_month(district, ahead.exclude(pk=late.pk), staff[Role.MECHANIC])
    # Not the first electromechanic, whose day the demo shows.
    others = User.objects.filter(district=district, role=Role.MECHANIC).exclude(pk=staff[Role.MECHANIC].pk)
    theirs = track.filter(point__station__crew__members__in=others, planned_on__gte=today)
    visit = theirs.order_by("planned_on", "pk").first()
    person = others.get(crew=visit.point.station.crew) if visit else staff[Role.ENGINEER]
    enter_absence(
        by=supervisor, id=uuid4(), person=person, since=today, until=today + AWAY_FOR, stand_in=supervisor
    )


def _plan_what_was_done(district: District, first: date) -> list[int]:
    """A plan is made from today on. These are the items that one made before the month would have held."""
    terms = Term.objects.filter(district=district, done_on__gte=first).exclude(card=LABORATORY_CAR)
    done = {(term.point_id, term.card, term.done_on): term.due_on for term in terms.order_by("-pk")}
    working = list(filter(working_days_of(district), (first + timedelta(n) for n in range(31))))

    def planned_on(done_on: date) -> date:
        return max((day for day in working if day <= done_on), default=working[0])

    items = PlanItem.objects.bulk_create(
        PlanItem(
            district=district,
            point_id=point,
            card=card,
            planned_on=planned_on(day),
            due_on=due_on,
            counts_from=day,
        )
        for (point, card, day), due_on in done.items()
        if day
    )
    note_items(district, items)
    return [item.pk for item in items]


def _begin_the_month(district: District, items: QuerySet[PlanItem], mechanic: User) -> None:
    """In its first days history has nothing to show, so a visit to untroubled points is made today."""
    today = district.today()
    sound = district.points.filter(switched_off_at=None, renewals=None).exclude(dues__failed=True)
    sound = sound.exclude(pk__in=Watch.objects.filter(district=district).values("point"))
    in_time = items.filter(card=5, point__in=sound, counts_from__lte=today, due_on__gte=today)
    this_month = in_time.filter(planned_on__lt=today + relativedelta(months=1, day=1))
    points = list(this_month.values_list("point", flat=True)[:FIRST_CHECKS])
    passes = Record.objects.filter(point__in=points, card=5, outcome=Outcome.PASS).order_by("number")
    entries = {
        last.point_id: CheckEntry(
            id=uuid4(),
            point=last.point,
            card=5,
            performed_on=today,
            readings=last.readings,
            instruments=INSTRUMENTS[5],
            journal_entry="№ 1",
        )
        for last in passes.select_related("point")
    }
    record_checks(by=mechanic, entries=list(entries.values()))
    recount_points(list(entries))
    follow_points(list(entries))


def _working_day(district: District, since: date) -> date:
    return next(filter(working_days_of(district), (since + timedelta(n) for n in count())))
