"""A point's changes: who made each and when, with the values before and after."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext as _

from maintenance.accounts.models import AuditLine, User
from maintenance.checks.models import Entry, EntryType
from maintenance.norms.jumpers import CODED_LENGTH
from maintenance.norms.revisions import folded
from maintenance.norms.spec import CONTROLS, FLAG_DEFAULTS, KINDS, SYSTEMS, Generator, Spec
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import in_order
from sautops.lookup import point_or_404
from sautops.templatetags.ui import show
from sautops.web.audit import ACTIONS, Difference, author_of, differences_in
from sautops.web.navigation import user_of
from sautops.web.nominal_form import GENERATORS, LABELS
from sautops.web.point_editor import register_head


@dataclass(frozen=True)
class Change:
    at: datetime
    author: object
    title: object
    differences: list[Difference]
    basis: str = ""


def facts_of(spec: Spec) -> Iterator[tuple[str, str]]:
    """The nominal data as labelled lines, so that two versions compare line by line."""
    yield str(LABELS["system"]), str(SYSTEMS[spec.system])
    yield str(LABELS["kind"]), str(KINDS[spec.kind])
    yield str(LABELS["control"]), str(CONTROLS[spec.control])
    yield str(LABELS["loop_type"]), spec.loop_type
    yield str(LABELS["section_length_m"]), show(spec.section_length_m)
    yield str(LABELS["delay_relays"]), ", ".join(spec.delay_relays)
    for flag in FLAG_DEFAULTS:
        yield str(LABELS[flag]), _("Yes") if getattr(spec, flag) else _("No")
    for name, length in spec.lengths.items():
        label = _("Loop length, m") if name == CODED_LENGTH else _("Length %(name)s, m") % {"name": name}
        yield label, show(length)
    for generator in spec.generators:
        yield _("Generator %(slot)s") % {"slot": generator.slot}, _generator_in_words(generator)
    for route in spec.routes:
        sent = _("generator %(slot)s, message %(message)s") % {
            "slot": route.generator,
            "message": route.message,
        }
        yield _("Route %(no)s") % {"no": route.no}, ", ".join(filter(None, (route.name, route.aspect, sent)))
    for group in spec.groups:
        yield _("Group %(no)s") % {"no": group.no}, show(group.routes)
        for khz in group.present:
            stretches = [stretch for stretch, found in group.frequencies.items() if khz in found]
            yield (
                _("Group %(no)s, %(khz)s kHz") % {"no": group.no, "khz": show(Decimal(khz))},
                ", ".join(stretches),
            )


def _generator_in_words(generator: Generator) -> str:
    details = [
        f"{str(GENERATORS.columns[name][0]).lower()} {value}"
        for name in ("serial", "code", "type_no", "number")
        if (value := getattr(generator, name)) is not None
    ]
    return ", ".join([generator.model, *details])


def revision_changes(point: Point) -> Iterator[Change]:
    rows = list(point.revisions.all())
    for revision in rows:
        # As its author saw it: a back-dated revision that came later is no part of "before".
        known = in_order(row for row in rows if row.pk <= revision.pk)
        earlier = known[: known.index(revision)]
        before = dict(facts_of(folded(row.changes for row in earlier))) if earlier else {}
        after = dict(facts_of(folded(row.changes for row in [*earlier, revision])))
        pairs = ((label, before.get(label, ""), after.get(label, "")) for label in after | before)
        differences = [Difference(*pair) for pair in pairs if pair[1] != pair[2]]
        title = _revision_title(revision, is_first=not earlier)
        yield Change(revision.signed_at, revision.signature["name"], title, differences, revision.basis)


def _revision_title(revision: Revision, *, is_first: bool) -> str:
    if revision.effective_on:
        return _("Revision in force from %(day)s") % {"day": show(revision.effective_on)}
    return _("First nominal data") if is_first else _("Correction of the first nominal data")


def register_changes(user: User, point: Point) -> Iterator[Change]:
    lines = AuditLine.objects.visible_to(user).filter(subject_type="point", subject_id=str(point.pk))
    for line in lines.exclude(action="revised").select_related("by"):
        yield Change(line.at, author_of(line), ACTIONS.get(line.action, line.action), differences_in(line))
    undone = Entry.objects.visible_to(user).filter(point=point, replaces__type=EntryType.RETIREMENT)
    for void in undone.select_related("entered_by"):
        yield Change(void.entered_at, void.entered_by, _("Returned to service"), [], void.body["reason"])


def point_changes(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    changes = sorted([*revision_changes(point), *register_changes(user, point)], key=lambda change: change.at)
    return render(request, "register/changes.html", {"changes": changes[::-1], **register_head(user, point)})


urlpatterns = [path("points/<int:pk>/changes/", point_changes, name="point-changes")]
