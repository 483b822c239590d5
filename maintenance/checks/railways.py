"""Correcting a district's railway. It lives here because the railway's orders give the due dates."""

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

from maintenance.accounts.models import District, User
from maintenance.accounts.rights import require_admin_of
from maintenance.accounts.saving import save_audited
from maintenance.accounts.structure import railway_named
from maintenance.base.feed import note_changes
from maintenance.base.jobs import queue
from maintenance.base.models import Withdrawal
from maintenance.checks.models import CardPeriod
from maintenance.checks.new_periods import follow_periods
from maintenance.registry.models import Point


@transaction.atomic
def correct_railway(*, by: User, district: District, railway: str) -> District:
    """`railway` is a name, and a new one is created. It holds for all of the district's history."""
    require_admin_of(by)
    locked = Point.objects.filter(district=district).select_for_update(no_key=True, of=["self"])
    list(locked.order_by("pk").values_list("pk"))
    district = District.objects.select_for_update(no_key=True).get(pk=district.pk)
    former, new = district.railway, railway_named(by, railway)
    if new == former:
        return district
    save_audited(by, district, {"railway": new}, {})
    follow_periods(district=district.pk)
    # The district's own readers lose the orders of one railway, and gain those of the other.
    periods = CardPeriod.objects.filter(railway__in=[former, new]).values_list("pk", flat=True)
    note_changes(("period", pk, district.pk) for pk in periods)
    voids = Withdrawal.objects.filter(subject__in=periods.values("uuid")).values_list("uuid", flat=True)
    note_changes(("void", uuid, district.pk) for uuid in voids)
    for name in settings.ON_CHANGE_OF_RAILWAY:
        import_string(name)(district=district, former=former)
    for person in User.objects.filter(railway=former):
        queue("plans:release_work", person_id=person.pk)
    return district
