"""Entering and withdrawing a person's absence. Their work follows at once."""

from datetime import date, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_each
from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import show
from maintenance.planning.decisions import mark_withdrawn, sent_before
from maintenance.planning.handovers import follow_absences, handing_over
from maintenance.planning.models.decisions import STANDING, Absence
from maintenance.planning.progress import last_planned_day, lock_plan
from maintenance.planning.replanning import replan
from maintenance.planning.roster import Roster, assignable_people

# Longer, or further off, is more likely a slip in the year.
USUAL = timedelta(92)
FAR_OFF = timedelta(366)


def absences_between(district: District, since: date, until: date) -> QuerySet[Absence]:
    found = district.absences.filter(STANDING, since__lte=until, until__gte=since)
    return found.select_related("person", "stand_in").order_by("since", "pk")


@transaction.atomic
def enter_absence(
    *, by: User, id: UUID, person: User, since: date, until: date, stand_in: User | None = None
) -> tuple[Absence, bool]:
    """Also tells whether it is new."""
    require(by, Role.SUPERVISOR, person.district_id)
    problems = Problems()
    people = assignable_people(person.district_id or 0)
    for name, one in (("person", person), ("stand_in", stand_in)):
        if one and not people.filter(pk=one.pk).exists():
            problems[name] = _("Choose someone of this district who may enter checks.")
    for name, day in (("since", since), ("until", until)):
        with problems.at(name):
            typed.read_date(day)
    if stand_in == person:
        problems["stand_in"] = _("Nobody stands in for themselves.")
    if since > until:
        problems["since"] = _("The period begins after it ends.")
    problems.raise_if_any()

    assert person.district_id
    district = lock_plan(person.district_id)
    content = {"person": person, "since": since, "until": until, "stand_in": stand_in}
    if stored := sent_before(Absence.objects.all(), id, content):
        return stored, False
    overlapping = absences_between(district, since, until)
    if other := overlapping.filter(person=person).first():
        cause = _("This absence is already entered: %(absence)s. To change its days, withdraw it first.")
        raise Conflict({"since": cause % {"absence": other}})
    if other := overlapping.filter(person=stand_in).first():
        cause = _("The stand-in is away too: %(absence)s.") % {"absence": other}
        question(problems, "stand_in", "stand_in_away", cause)
    if until - since > USUAL or abs(since - district.today()) > FAR_OFF:
        cause = _("The absence from %(since)s to %(until)s is unusually long or far off.")
        question(problems, "until", "unusual_absence", cause % {"since": show(since), "until": show(until)})
    problems.raise_if_any()
    with handing_over(district, by):
        absence = Absence.objects.create(uuid=id, district=district, entered_by=by, **content)
        note_each("absence", absence)
        _plan_around(district, absence)
    return absence, True


@transaction.atomic
def withdraw_absence(*, by: User, absence: Absence, reason: str) -> None:
    """The person has their open work back. The crew's days are laid out again."""
    require(by, Role.SUPERVISOR, absence.district_id)
    district = lock_plan(absence.district_id)
    with handing_over(district, by):
        mark_withdrawn(by, Absence.objects.filter(pk=absence.pk), reason)
        note_each("absence", absence)
        _plan_around(district, absence)


def _plan_around(district: District, absence: Absence) -> None:
    """Plans again the crews whose hours it changes."""
    # First, since work that nobody takes over is free to leave its day.
    follow_absences(district, Roster(district))
    last_day = last_planned_day(district)
    if not last_day or absence.until < district.today():
        return
    together = [absence, *absences_between(district, absence.since, absence.until)]
    people = {person for one in together for person in (one.person, one.stand_in) if person}
    crews = {person.crew_id for person in people if person.role == Role.MECHANIC}
    of_crews = Q(crew__in=crews) | Q(crew=None) if None in crews else Q(crew__in=crews)
    replan(district, last_day, set(district.stations.filter(of_crews).values_list("pk", flat=True)))
