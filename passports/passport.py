"""A point's technical passport, as a PDF and as part of a web page."""

import re
from dataclasses import replace

from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.safestring import SafeString

from maintenance.checks.ledger import latest_entry
from maintenance.checks.models import Entry, Outcome, Record
from maintenance.norms.words import show
from maintenance.registry.models import Point
from maintenance.registry.nominal import installed_on, stages_of
from passports import coded, uncoded
from passports.pdf import FORM_LANGUAGE, render_pdf
from passports.volume import Volume

# Rides (cards 2 and 3) have no place in the passport.
PRINTED_CARDS = (1, 4, 5, 6)
# The form prints these words itself, after the name.
RAILWAY_WORDS = re.compile(r"\s+(железная дорога|ж\.?\s?д\.?)$", re.IGNORECASE)
DISTRICT_WORDS = re.compile(r"\s+дистанция( сигнализации и связи| СЦБ)?$", re.IGNORECASE)


def printed_records(point: Point, head: Entry) -> list[Record]:
    """As the ledger stood at `head`, so that the printed hash covers exactly what is printed."""
    standing = Q(replaced_by=None) | Q(replaced_by__number__gt=head.number)
    signed = Q(outcome=Outcome.PASS) | Q(copied=True)
    records = Record.objects.get_queryset().filter(
        standing, signed, point=point, card__in=PRINTED_CARDS, number__lte=head.number
    )
    return list(records.prefetch_related("snapshot").in_history_order())


def volumes_of(point: Point, head: Entry) -> list[Volume]:
    """The form in force, then the other one if the point was refitted."""
    today = point.district.today()
    spec, stages, records = installed_on(point, today), stages_of(point), printed_records(point, head)

    def volume(is_coded: bool) -> Volume:
        own_stages = [stage for stage in stages if stage.spec.is_coded == is_coded]
        own_records = [record for record in records if record.spec.is_coded == is_coded]
        is_current = is_coded == spec.is_coded
        return Volume(spec, own_stages, own_records, is_current, is_current and not point.retired_on)

    current, former = volume(spec.is_coded), volume(not spec.is_coded)
    if not former.records:
        return [current]
    return [current, replace(former, spec=(former.stages or former.records)[-1].spec)]


def passport_context(point: Point) -> dict[str, object]:
    head = latest_entry(point)
    with translation.override(FORM_LANGUAGE):
        return {
            "point": point,
            "railway": RAILWAY_WORDS.sub("", point.district.railway.name),
            "district": DISTRICT_WORDS.sub("", point.district.name),
            "retired_on": show(point.retired_on or ""),
            "printed_on": show(point.district.today()),
            "head": head,
            "forms": [
                (coded.contents(volume) if volume.spec.is_coded else uncoded.contents(volume, point))
                | {"is_current": volume.is_current}
                for volume in volumes_of(point, head)
            ],
        }


def passport_pdf(point: Point) -> bytes:
    return render_pdf("passports/passport.html", passport_context(point))


def passport_html(point: Point) -> SafeString:
    """For a page that links print.css and passport.css."""
    with translation.override(FORM_LANGUAGE):
        return render_to_string("passports/forms.html", passport_context(point))
