"""What is unlikely or impossible in the register. See `base.doubts` for what follows from each."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import Any

from django.db.models import Q

from maintenance.base.doubts import object_to, question
from maintenance.checks.models import Entry, EntryType
from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES
from maintenance.norms.impossible import impossibilities
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

FAR_AHEAD = timedelta(366)
# What is done at the track, as against what is only written in the register.
WORK = (EntryType.RECORD, EntryType.EVENT, EntryType.SWITCH_OFF, EntryType.SWITCH_ON)


def doubt_spec(problems: Problems, spec: Spec, before: Spec | None = None) -> None:
    """What was already wrong `before` does not stand in the way of another change."""
    known = {cause for _key, _code, cause in impossibilities(before)} if before else set()
    for key, code, cause in impossibilities(spec):
        if cause not in known:
            object_to(problems, key, code, cause)


def doubt_details(
    problems: Problems, details: Mapping[str, Any], today: date, point: Point | None = None
) -> None:
    """`details` are clean values. Those that the stored `point` has already are not asked about again."""
    stored, stored_dates = (point.commissioned_on, point.last_checked) if point else (None, {})
    day = details.get("commissioned_on", stored)
    if day is None:
        return
    for card, checked_on in details.get("last_checked", stored_dates).items():
        if checked_on < day.isoformat() and (day, checked_on) != (stored, stored_dates.get(card)):
            cause = phrase("Card %(card)s is dated %(day)s, before the commissioning on %(commissioned)s.")
            about = {"card": card, "day": date.fromisoformat(checked_on), "commissioned": day}
            question(problems, f"last_checked.{card}", "before_commissioning", cause.given(**about))
    if day == stored:
        return
    is_project = point.project if point else details.get("project")
    if day > today + (FAR_AHEAD if is_project else timedelta()):
        cause = phrase("The commissioning is dated %(day)s, which has not come yet.", day=day)
        question(problems, "commissioned_on", "far_ahead", cause)
    elif point and point.retired_on and day > point.retired_on:
        cause = phrase("The commissioning is dated %(day)s, after the retirement on %(retired)s.")
        question(
            problems, "commissioned_on", "after_retirement", cause.given(day=day, retired=point.retired_on)
        )
    elif point and not is_project and (first := _first_work(point, stored)) and first < day:
        cause = phrase("The commissioning is dated %(day)s, but the point has an entry of %(first)s.")
        question(problems, "commissioned_on", "after_entries", cause.given(day=day, first=first))


def _first_work(point: Point, commissioned_on: date | None) -> date | None:
    """The checks of §2 come before commissioning, and so may what an earlier date already stood after."""
    of_section_2 = Q(type=EntryType.RECORD, card__in=(COMMISSIONING, RESISTANCES))
    work = Entry.objects.filter(point=point, type__in=WORK, day__gte=commissioned_on or date.min)
    return work.exclude(of_section_2).standing().order_by("day").values_list("day", flat=True).first()


def doubt_revision_day(problems: Problems, point: Point, day: date) -> None:
    about = {"point": point.full_name, "day": day}
    if day > point.district.today() + FAR_AHEAD:
        cause = phrase("The change is dated %(day)s, more than a year ahead.", day=day)
        question(problems, "effective_on", "far_ahead", cause)
    elif point.retired_on and day > point.retired_on:
        cause = phrase("%(point)s: the change is dated %(day)s, after the retirement on %(retired)s.")
        question(problems, "effective_on", "after_retirement", cause.given(retired=point.retired_on, **about))
    elif not point.project:
        _doubt_early(problems, "effective_on", point, day)
        if day >= (point.commissioned_on or date.min):
            _doubt_long_ago(problems, point, day)


def _doubt_long_ago(problems: Problems, point: Point, day: date) -> None:
    """A slip in the year would put years of checks under other norms."""
    if last := _last_day_after(day + FAR_AHEAD, point, [EntryType.RECORD]):
        cause = phrase("%(point)s: the change is dated %(day)s, over a year before the check of %(last)s.")
        question(problems, "effective_on", "far_back", cause.given(point=point.full_name, day=day, last=last))


def doubt_retirement_day(problems: Problems, point: Point, day: date) -> None:
    _doubt_early(problems, "retired_on", point, day)
    if last := _last_day_after(day, point, WORK):
        cause = phrase("The retirement is dated %(day)s, but the point has an entry of %(last)s.")
        question(problems, "retired_on", "before_entries", cause.given(day=day, last=last))


def _last_day_after(day: date, point: Point, types: Collection[str]) -> date | None:
    later = Entry.objects.filter(point=point, type__in=types, day__gt=day).standing()
    return later.order_by("-day").values_list("day", flat=True).first()


def _doubt_early(problems: Problems, key: str, point: Point, day: date) -> None:
    if point.commissioned_on and day < point.commissioned_on:
        cause = phrase("%(point)s: %(day)s is before the commissioning on %(commissioned)s.")
        about = {"point": point.full_name, "day": day, "commissioned": point.commissioned_on}
        question(problems, key, "before_commissioning", cause.given(**about))
