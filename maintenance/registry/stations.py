"""Creating and changing stations, and whose they are."""

from collections.abc import Mapping

from django.db import IntegrityError, transaction
from django.db.models import Q

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes, note_new_name
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase
from maintenance.registry.details import read_name
from maintenance.registry.models import Station

AUDITED = ("name", "line", "order", "crew")
TRANSFERRED = phrase("The station has been transferred to another district meanwhile. Nothing was saved.")


def at_own_stations(user: User, crew_path: str = "point__station__crew") -> Q:
    """The person's crew's stations, or all for someone in no crew.

    A station that has no crew is everyone's, or its work would be nobody's.
    """
    return Q(**{crew_path: user.crew_id}) | Q(**{crew_path: None}) if user.crew_id else Q()


def require_untransferred(districts: Mapping[int, int]) -> None:
    """`districts` has each station's district as it was read. Call it under their lock, or the stations'."""
    stored = Station.objects.filter(pk__in=districts).values_list("pk", "district")
    if any(districts[pk] != district_id for pk, district_id in stored):
        raise Conflict({"station": TRANSFERRED})


def create_station(
    *,
    by: User,
    district: District,
    name: str,
    line: str = "",
    order: int | None = None,
    crew: Crew | None = None,
) -> Station:
    return update_station(
        by=by, station=Station(district=district), name=name, line=line, order=order, crew=crew
    )


def update_station(
    *, by: User, station: Station, name: str, line: str, order: int | None, crew: Crew | None
) -> Station:
    require(by, Role.ENGINEER, station.district_id)
    stored = Station.objects.filter(pk=station.pk).first() if station.pk else None
    problems = Problems()
    with problems.at("name"):
        station.name = read_name(name)
    with problems.at("line"):
        station.line = typed.read_text(line, text_limits.NAME, required=False)
    with problems.at("order"):
        station.order = None if order is None else typed.read_whole(order, -1_000_000, 1_000_000)
    if crew and crew.district_id != station.district_id:
        problems["crew"] = phrase("The crew belongs to another district.")
    problems.raise_if_any()
    station.crew = crew

    changes = differences(snapshot(stored, AUDITED) if stored else {}, snapshot(station, AUDITED))
    if not changes:
        return station
    try:
        with transaction.atomic():
            if stored:
                # Or saving it would take a station that has just been transferred back.
                list(Station.objects.filter(pk=station.pk).select_for_update(no_key=True))
                require_untransferred({station.pk: station.district_id})
            station.save()
            audit_line(by, "changed" if stored else "created", station, station.district_id, changes).save()
            note_changes([("station", station.pk, station.district_id)])
            if stored and "name" in changes:
                note_new_name(station)
    except IntegrityError:
        raise Invalid({"name": phrase("The district already has a station of this name.")}) from None
    return station
