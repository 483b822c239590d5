"""Who does a transferred station's open work. A station that comes straight back finds its people again."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Crew, User
from maintenance.base.jobs import queue
from maintenance.checks.defect_handling import possible_responsibles
from maintenance.checks.models import Defect, DefectState
from maintenance.exchange.transfer.move import Move
from maintenance.planning.models import PlanItem
from maintenance.planning.plans import assignable_people
from maintenance.planning.progress import progress_of
from maintenance.registry.models import Station, Transfer


def _open_defects(station: Station) -> QuerySet[Defect]:
    return Defect.objects.filter(point__station=station, state=DefectState.OPEN)


def assignments_at(station: Station) -> dict[str, Any]:
    """For the transfer's text, by ids."""
    assigned = PlanItem.objects.filter(point__station=station).exclude(assignee=None, absence=None)
    undone = [work.item for work in progress_of(assigned.prefetch_related("district")) if not work.done]
    return {
        "crew": station.crew_id,
        "responsibles": dict(
            _open_defects(station).exclude(responsible=None).values_list("pk", "responsible")
        ),
        "assignees": {item.pk: item.chosen_id for item in undone},
    }


def _before(transfer: Transfer) -> dict[str, Any]:
    """The assignments with which the station left the district that it now returns to."""
    last = transfer.station.transfers.exclude(uuid=transfer.uuid).order_by("pk").last()
    return last.body if last and last.former_id == transfer.district_id else {}


def crew_before(transfer: Transfer) -> Crew | None:
    return transfer.district.crews.filter(pk=_before(transfer).get("crew") or 0).first()


def hand_over(by: User, move: Move, transfers: Sequence[Transfer]) -> None:
    """Work goes back to the supervisor if its person does not work in the new district."""
    responsibles = possible_responsibles(move.district).in_bulk()
    assignable = set(assignable_people(move.district.pk).values_list("pk", flat=True))
    for transfer in transfers:
        before = _before(transfer)
        for defect in _open_defects(transfer.station).exclude(responsible__in=responsibles):
            person = responsibles.get(before.get("responsibles", {}).get(str(defect.pk)))
            if person != defect.responsible:
                change = [one and str(one) for one in (defect.responsible, person)]
                Defect.objects.filter(pk=defect.pk).update(responsible=person)
                audit_line(by, "changed", defect, move.district.pk, {"responsible": change}).save()
        items = PlanItem.objects.filter(point__station=transfer.station)
        items.update(changed_at=timezone.now())
        # Absences stay with their district, and so do the stand-ins that they gave.
        undone = items.filter(pk__in=transfer.body["assignees"]).exclude(assignee__in=assignable)
        undone.update(assignee=None, absence=None, instead_of=None)
        for pk, person_id in before.get("assignees", {}).items():
            if person_id in assignable:
                items.filter(pk=pk, assignee=None).update(assignee=person_id)
    # Laid out again on the new district's working days, beside its crews' other work.
    queue("plans:follow_points", ids=list(move.points.values_list("pk", flat=True)))
