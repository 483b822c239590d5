"""Transferring stations, and a neighbour to do it with."""

from uuid import uuid4

from django.core.management import call_command

from maintenance.accounts.models import District, User
from maintenance.base.feed import note_changes
from maintenance.exchange.transfer.stations import transfer_station
from maintenance.registry.models import Station
from tests.support.rest import Call

TRANSFER_RIGHTS = {
    "change_station": ("engineer", 200, 404),
    "list_transfers": ("reader", 200, 200),
    "transfer_act": ("reader", 200, 404),
    "transfer_station": ("engineer", 201, 404),
}


def transfer(by, station, district, **changes):
    station = Station.objects.get(pk=station.pk)
    order = {"id": uuid4(), "effective_on": station.district.today(), "basis": "Приказ 12"} | changes
    return transfer_station(by=by, station=station, district=district, **order)


def neighbour_of(district):
    about = {"railway": district.railway, "name": "Соседняя"}
    neighbour, is_new = District.objects.get_or_create(code="ШЧ-0", defaults=about)
    note_changes([("district", neighbour.pk, neighbour.pk)] if is_new else [])
    return neighbour


def take_over_a_station(district, name="Приграничная"):
    by = User(pk=User.objects.earliest("pk").pk, role="admin", login="root", name="Root")
    return transfer(by, Station.objects.create(district=neighbour_of(district), name=name), district)


def transfer_calls(point):
    done, at = take_over_a_station(point.district), f"stations/{point.station_id}/"
    order = {"id": str(uuid4()), "district": "ШЧ-0", "effective_on": "2025-06-02", "basis": "Пр. 1"}
    fields = {"district": point.district.code, "name": "Иная", "line": "Ход", "order": 3, "crew": None}
    fields |= {"esr_code": "060073", "external_id": "S-1"}
    return {
        "change_station": Call("PATCH", at, fields),
        "transfer_station": Call("POST", at + "transfer/", order | {"crew": None}),
        "list_transfers": Call("GET", "transfers/"),
        "transfer_act": Call("GET", f"transfers/{done.uuid}/act.pdf"),
    }


def verify():
    """Raises `CommandError` if anything is wrong. A failed test shows the faults as its output."""
    call_command("verify")


def note_districts():
    """The fixtures make theirs behind the feed's back."""
    note_changes(("district", pk, pk) for pk in District.objects.values_list("pk", flat=True))
