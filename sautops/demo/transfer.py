"""A station that has changed district, in a demo of several."""

from uuid import uuid4

from django.db import transaction

from maintenance.accounts.models import District, Role, User
from maintenance.exchange.transfer.stations import transfer_station
from maintenance.registry.stations import update_station


@transaction.atomic
def invent_transfer(former_code: str, code: str) -> None:
    former, district = District.objects.get(code=former_code), District.objects.get(code=code)
    *staying, station = former.stations.order_by("order")
    if not staying:
        return
    by = User.objects.filter(role=Role.ADMIN, district=None).latest("pk")
    # Every district of the demo has the same names.
    order = district.stations.count() + 1
    update_station(by=by, station=station, name="Стыковая", line=station.line, order=order, crew=station.crew)
    transfer_station(
        by=by,
        id=uuid4(),
        station=station,
        district=district,
        effective_on=former.today(),
        basis="Приказ № 7 о границах дистанций",
        crew=district.crews.latest("pk"),
    )
