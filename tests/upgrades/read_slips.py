"""For `sautops shell`: prints what the upgraded backup holds, before and after some withdrawals."""

import json
from uuid import uuid4

from maintenance.accounts.models import User
from maintenance.checks.attaching import attachments_of
from maintenance.checks.models import CardPeriod, Defect, Due, Entry
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.renewal import steps_of
from maintenance.lifecycle.withdrawing import find_subject, withdraw
from maintenance.planning.models import Downtime
from maintenance.registry.models import Placement, Point, Unit

by = User.objects.get()
merged = Defect.objects.get(state="merged")
found = {
    "due": {f"{due.point.name} {due.card}": due.due_on for due in Due.objects.all()},
    "defects": list(Defect.objects.order_by("pk").values_list("state", flat=True)),
    "merged": [merged.uuid, merged.merged_into.opened_on, merged.remedy, attachments_of(merged).count()],
    "back on": dict(Downtime.objects.values_list("point__name", "back_on")),
    "cases": dict(Renewal.objects.values_list("point__name", "step")),
    "put in": dict(Placement.objects.exclude(unit=None).values_list("unit__serial", "since")),
    "indicator": Unit.objects.get(kind="indicator").condition,
}
for uuid in (
    Entry.objects.get(point__name="accepted", card=7).uuid,
    steps_of(Renewal.objects.get(point__name="renewed"))[-1].uuid,
    Defect.objects.get(record=None).closing_uuid,
    CardPeriod.objects.get(card=2).uuid,
):
    withdraw(by=by, id=uuid4(), subject=find_subject(by, uuid), reason="по ошибке")
found["after withdrawals"] = {
    "rows": list(Entry.objects.filter(point__name="accepted", type="record").standing().values_list("card")),
    "planned serial": json.loads(Point.objects.get(name="renewed").planned_spec)["generators"][0]["serial"],
    "by hand": Defect.objects.get(record=None).state,
    "orders": list(CardPeriod.objects.standing().values_list("card")),
}
print(json.dumps(found, default=str))
