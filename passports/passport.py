"""What a point's technical passport holds, and the fingerprint of that."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any

from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.safestring import SafeString

from maintenance.checks.ledger import canonical, latest_entry
from maintenance.checks.models import Entry, Outcome, Record, Signature
from maintenance.norms.cards import PASSPORT_CARDS
from maintenance.norms.words import show
from maintenance.registry.models import Point
from maintenance.registry.nominal import installed_on, spec_on, stages_of
from passports import coded, uncoded
from passports.annexes import annexes
from passports.changes import grounds
from passports.in_force import checks_in_force
from passports.owner import cover_names, owner_of
from passports.pdf import FORM_LANGUAGE
from passports.signatures import add_signatures
from passports.span import WHOLE, Span
from passports.tables import Table
from passports.volume import Volume

# Raise it when the same sources come to print something else: they then make a new printout.
EDITION = 4
# In the order in which they are hashed. PostgreSQL gives stored ones back in another.
PARTICULARS = ("railway", "district", "station", "point", "retired_on", "nominal")


def printed_records(point: Point, head: Entry, span: Span = WHOLE) -> list[Record]:
    """As the ledger stood at `head`, so that the printed hash covers exactly what is printed."""
    standing = Q(replaced_by=None) | Q(replaced_by__number__gt=head.number)
    signed = Q(outcome=Outcome.PASS) | Q(copied=True)
    within = Q(day__range=(span.since or date.min, span.until or date.max))
    records = Record.objects.get_queryset().filter(
        standing, signed, within, point=point, card__in=PASSPORT_CARDS, number__lte=head.number
    )
    found = list(records.prefetch_related("snapshot").in_history_order())
    uncoded_ones = [record for record in found if not record.spec.is_coded]
    return uncoded_ones if len(uncoded_ones) < len(found) and _is_yet_to_be_coded(point) else found


def _is_yet_to_be_coded(point: Point) -> bool:
    """Its checks of coded generators belong to a renewal that is unfinished or was cancelled."""
    return not any(stage.spec.is_coded for stage in stages_of(point)) and point.renewals.exists()


def digest(data: Mapping[str, object]) -> str:
    return hashlib.sha256(canonical(data).encode()).hexdigest()


def fingerprint_of(particulars: Mapping[str, str], span: Span, hashes: Sequence[str]) -> str:
    # A record never changes, so its hash stands for its row. A later signature leaves it true.
    return digest({**{key: particulars[key] for key in PARTICULARS}, "span": span, "records": hashes})


@dataclass(frozen=True)
class Passport:
    """A point's passport as of now. Each part is read when first asked for, and once."""

    point: Point
    span: Span = WHOLE

    @cached_property
    def head(self) -> Entry:
        return latest_entry(self.point)

    @cached_property
    def last_signature(self) -> tuple[int, str]:
        """The number and hash that end the point's chain of signatures."""
        return self.point.signatures.order_by("-number").values_list("number", "hash").first() or (0, "")

    @cached_property
    def signatures(self) -> list[Signature]:
        return list(self.point.signatures.filter(number__lte=self.last_signature[0]).order_by("number"))

    @cached_property
    def day(self) -> date:
        """The day whose nominal data it shows."""
        return min(self.point.district.today(), self.span.until or date.max)

    @cached_property
    def records(self) -> list[Record]:
        return [*self.carried, *self._within]

    @cached_property
    def carried(self) -> list[Record]:
        """For each card with no check in the range, the earlier one that is still in force."""
        since = self.span.since
        if since is None:
            return []
        spec, checked = spec_on(self.point, self.day), {record.card for record in self._within}
        bare = [card for card in PASSPORT_CARDS if card in spec.cards and card not in checked]
        if self.point.retired_on and self.point.retired_on < since:
            return []
        found = checks_in_force(self.point, spec, bare, since, self.span.until or date.max)
        return sorted((row for row in found if row.number <= self.head.number), key=lambda row: row.at)

    @cached_property
    def _within(self) -> list[Record]:
        return printed_records(self.point, self.head, self.span)

    @property
    def retired_on(self) -> date | None:
        return self.point.retired_on if self.span.reaches(self.point.retired_on) else None

    @property
    def names(self) -> dict[str, str]:
        return {
            **cover_names(self.point.district),
            "station": self.point.station.name,
            "point": self.point.name,
        }

    @cached_property
    def sources(self) -> str:
        """A digest of all that the passport is drawn from. Of a whole history it reads no record.

        The point may have been read a moment before its ledger, so the head cannot vouch for it.
        """
        point = self.point
        in_force = {row.pk: (row.effective_on or date.min) <= self.day for row in point.revisions.all()}
        units = [(unit.model, unit.serial) for unit in installed_on(point, self.day).generators]
        state = [self.names, sorted(in_force.items()), units, point.retired_on]
        drawn = {"edition": EDITION, "carried": [record.pk for record in self.carried]}
        drawn["signatures"] = self.last_signature
        return digest({"head": self.head.hash, "span": self.span, "point": state, **drawn})

    @cached_property
    def particulars(self) -> dict[str, str]:
        """All that it prints besides checks. No stylesheet, template or day of printing counts."""
        with translation.override(FORM_LANGUAGE):
            forms = [self._nominal_texts(volume) for volume in self.volumes]
        return self.names | {"retired_on": str(self.retired_on or ""), "nominal": digest({"forms": forms})}

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self.particulars, self.span, [row.hash for row in self.records])

    @cached_property
    def volumes(self) -> list[Volume]:
        """The form in force, then the other one if the point was refitted."""
        spec = installed_on(self.point, self.day)
        stages = [stage for stage in stages_of(self.point) if self.span.reaches(stage.since)]
        takes_rows = not self.retired_on and not self.span.until

        def volume(is_coded: bool) -> Volume:
            own_stages = [stage for stage in stages if stage.spec.is_coded == is_coded]
            own_records = [record for record in self.records if record.spec.is_coded == is_coded]
            is_current = is_coded == spec.is_coded
            return Volume(spec, own_stages, own_records, is_current, is_current and takes_rows, self.day)

        current, former = volume(spec.is_coded), volume(not spec.is_coded)
        ended_on = [later.since for stage, later in pairwise(stages) if stage.spec.is_coded != spec.is_coded]
        if not former.records and not any(day and day >= (self.span.since or day) for day in ended_on):
            return [current]
        return [current, replace(former, spec=(former.stages or former.records)[-1].spec)]

    def context(self) -> dict[str, Any]:
        with translation.override(FORM_LANGUAGE):
            return self.names | {
                "point": self.point,
                "owner": owner_of(self.point.district),
                "span": str(self.span),
                "refit": self._refit(),
                "carried": [f"карта № {record.card} от {show(record.day)}" for record in self.carried],
                "retired_on": show(self.retired_on or ""),
                "printed_on": self.point.district.today(),
                "head": self.head,
                "forms": self.forms_with(self.records),
            }

    def forms_with(self, records: Sequence[Record]) -> list[dict[str, Any]]:
        """The contents of each form, with only these of its records."""
        add_signatures(records, self.point.district, self.signatures)
        wanted = set(records)
        volumes = [
            replace(one, records=[row for row in one.records if row in wanted]) for one in self.volumes
        ]
        return [self._form(volume) | {"annexes": annexes(volume)} for volume in volumes]

    def _refit(self) -> str:
        """The day and the basis of the change that closed the former form."""
        stages = [stage for stage in stages_of(self.point) if (stage.since or date.min) <= self.day]
        refits = [later for stage, later in pairwise(stages) if stage.spec.is_coded != later.spec.is_coded]
        if not refits:
            return ""
        basis, _signers = grounds([row for row in refits[-1].revisions if "generators" in row.changes])
        return f"{show(refits[-1].since)} ({basis})"

    def _form(self, volume: Volume) -> dict[str, object]:
        form = coded.contents(volume) if volume.spec.is_coded else uncoded.contents(volume, self.point)
        return form | {"is_current": volume.is_current}

    def _nominal_texts(self, volume: Volume) -> dict[str, object]:
        form = self._form(replace(volume, records=[], is_open=volume.is_current and not self.span.until))
        del form["template"]
        if "diagram" in form:
            # What it is drawn from, so that neither a rename nor a finer drawing counts as a new loop.
            form["diagram"] = sorted(volume.spec.lengths.items()), volume.spec.jointless
        return {key: part.texts() if isinstance(part, Table) else part for key, part in form.items()}


def passport_html(point: Point, span: Span = WHOLE) -> SafeString:
    """For a page that links print.css and passport.css."""
    with translation.override(FORM_LANGUAGE):
        return render_to_string("passports/forms.html", Passport(point, span).context())
