"""An import stays with its district, and is undone whole or not at all."""

from maintenance.base.models import Attachment
from maintenance.checks.models import Entry
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import SCAN, made_by, marked_by
from maintenance.exchange.people.trail import CHANGE
from maintenance.exchange.units.undo import UNIT
from maintenance.registry.models import Station, Transfer, Unit


def has_left_the_district(run: ImportRun) -> bool:
    """Whether anything that it made or changed is in another district now."""
    transferred = Transfer.objects.filter(former=run.district_id).values("station")
    away = Station.objects.filter(pk__in=transferred).exclude(district=run.district_id)
    if not transferred.exists():
        return False
    stations = [item["id"] for item in made_by(run, "station")]
    stations += [change["id"] for change in made_by(run, CHANGE) if change["type"] == "station"]
    scans = Attachment.objects.filter(uuid__in=[scan["uuid"] for scan in made_by(run, SCAN)])
    units = Unit.objects.filter(pk__in=[unit["id"] for unit in made_by(run, UNIT)])
    return (
        away.filter(pk__in=stations).exists()
        or scans.exclude(district_id=run.district_id).exists()
        or units.exclude(district=run.district_id).exists()
        or Entry.objects.filter(marked_by(run), point__station__in=away).exists()
    )
