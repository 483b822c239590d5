"""How the editor of nominal data tells what a person changed, and saves it as a revision."""

from contextlib import suppress
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from maintenance.base.doubts import question
from maintenance.checks.register import revise_point
from maintenance.norms import revisions
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.spec import Spec
from maintenance.norms.words import show
from maintenance.registry.models import Point
from maintenance.registry.nominal import installed_on, stages_of
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField
from sautops.web.registry.nominal_facts import differences, facts_of, in_words, later_effects
from sautops.web.registry.nominal_form import NominalForm, rebased
from sautops.web.registry.point_forms import CorrectionForm


def version_of(point: Point) -> dict[str, object]:
    """Today's data, and each dated revision: one that is dated ahead does not show in today's."""
    dated = {
        _("Revision in force from %(day)s") % {"day": show(stage.since)}: [
            row.basis for row in stage.revisions
        ]
        for stage in stages_of(point)
        if stage.since
    }
    return {**dict(facts_of(installed_on(point, point.district.today()))), **dated}


def brought_up_to_date(point: Point, data: QueryDict | None, start: date) -> tuple[date, QueryDict | None]:
    """The day whose data the form shows, and what was sent with that day's data in its untouched fields.

    So a colleague's change stays. When the editor tells of a newly chosen day, that day's data come in.
    """
    if data is None:
        return start, None
    is_new_day = data.get("redraw") == "day"
    with suppress(ValueError):
        start = date.fromisoformat(data.get("shown_on", ""))
    with suppress(ValidationError):
        start = DayField().clean(data.get("effective_on")) if is_new_day else start
    if "redraw" in data and not is_new_day:
        return start, data
    try:
        was_shown = CorrectionForm.unsealed(data.get("shown", ""))
    except ValidationError:
        return start, data
    now = installed_on(point, start)
    data = data.copy()
    if now != was_shown:
        data = rebased(data, was_shown, now, typed=data.getlist("typed"))
        data["shown"] = CorrectionForm.sealed(now)
    data["shown_on"] = start.isoformat()
    return start, data


def save_revision(
    request: HttpRequest, point: Point, values: dict[str, Any], nominal: NominalForm, shown_on: date
) -> None:
    """Saves what differs from the data of the chosen day."""
    day, shown = values.get("effective_on"), values["shown"]
    before = installed_on(point, day or date.min)
    touched, changes = nominal.changes_from(shown), nominal.changes_from(before)
    as_typed = revisions.revised(before, changes)
    # Without scripts the form shows another day's data, and a list that was edited holds them too.
    changes |= revisions.carried_lists(shown, before, touched)
    after = revisions.revised(before, changes)
    if after == before:
        raise Invalid({"": _("Nothing differs from the data in force on that day, so nothing was saved.")})
    if touched and day and day > shown_on:
        _ask_before_undoing(before, after, shown)
    changes = {
        field: changes[field] for field in revisions.changes_between(before, after) if field in changes
    }
    revision = revise_point(
        by=user_of(request),
        point=point,
        effective_on=day,
        basis=values["basis"],
        changes=changes,
        only_differences=True,
    )
    messages.success(
        request, f"{_('The nominal data are saved.')} {in_words(differences(before, after))[:500]}"
    )
    if left := differences(after, as_typed):
        text = _(
            "Of a list, only what you edited takes effect on that day. This keeps its own date: %(changes)s."
        )
        messages.warning(request, text % {"changes": in_words(left)[:500]})
    for code, text in later_effects(revision):
        messages.add_message(request, messages.WARNING if code == "superseded" else messages.INFO, text[:600])


def _ask_before_undoing(before: Spec, after: Spec, shown: Spec) -> None:
    """Older data that were only left standing in the form would undo the revisions made since."""
    stood, problems = dict(facts_of(shown)), Problems()
    if undone := [
        change for change in differences(before, after) if change.new == stood.get(change.label, "")
    ]:
        text = _("The form showed an earlier day, so this also undoes a later change. %(changes)s.")
        question(problems, "effective_on", "undoes_revision", text % {"changes": in_words(undone)})
    problems.raise_if_any()
