"""Nominal data in words, and what a revision does to them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from maintenance.norms.jumpers import CODED_LENGTH
from maintenance.norms.row_merging import LISTS
from maintenance.norms.spec import CONTROLS, FLAG_DEFAULTS, KINDS, SYSTEMS, Generator, Spec
from maintenance.registry.models import Revision
from maintenance.registry.nominal import stage_on, stages_from
from sautops.ui.display import show
from sautops.ui.form_versions import Change, changes_between
from sautops.web.registry.nominal_form import GENERATORS, LABELS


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


def differences(before: Spec, after: Spec) -> list[Change]:
    return changes_between(dict(facts_of(before)), dict(facts_of(after)))


def in_words(changes: list[Change]) -> str:
    return "; ".join(f"{change.label}: {change.old or '—'} → {change.new or '—'}" for change in changes)


def later_effects(revision: Revision) -> Iterator[tuple[str, str]]:
    """A code and a text for each later revision that takes up this one's changes, or replaces them."""
    rows, day = list(Revision.objects.filter(point=revision.point_id)), revision.effective_on or date.min
    stages, without = stages_from(rows), stages_from(row for row in rows if row != revision)
    own = {each.label: each.new for each in differences(*(stage_on(s, day).spec for s in (without, stages)))}
    for stage in (stage for stage in stages if stage.since and stage.since > day):
        assert stage.since
        about, facts = {"day": show(stage.since)}, dict(facts_of(stage.spec))
        carried = differences(stage_on(without, stage.since).spec, stage.spec)
        if carried and any(LISTS.keys() & row.changes.keys() for row in stage.revisions):
            text = _("The change is carried into the later revision of %(day)s. %(changes)s.")
            yield "carried_forward", text % {**about, "changes": in_words(carried)}
        kept = {change.label for change in carried}
        ended = {label: own.pop(label) for label in list(own) if label not in kept}
        if replaced := changes_between(ended, {label: facts.get(label, "") for label in ended}):
            text = _("From %(day)s a later revision gives other values. %(changes)s.")
            yield "superseded", text % {**about, "changes": in_words(replaced)}
