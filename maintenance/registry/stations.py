"""Creating and changing stations, and whose they are."""

from collections.abc import Iterable, Mapping

from django.db import IntegrityError, transaction
from django.db.models import Q

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.external_ids import read_external_id
from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes, note_new_name
from maintenance.norms import esr, text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import phrase
from maintenance.registry.details import read_name
from maintenance.registry.external_ids import check_external_id
from maintenance.registry.models import Station

AUDITED = ("name", "line", "order", "crew", "esr_code", "external_id")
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


def doubt_esr_code(problems: Problems, code: str, others: Iterable[tuple[str, str]]) -> None:
    """`others` are the names and codes of the district's other stations. A station's parks may share one."""
    if code and not esr.is_sound(code):
        cause = phrase("The check digit of the ESR code %(code)s does not fit: it would be %(digit)s.")
        question(problems, "esr_code", "check_digit", cause.given(code=code, digit=esr.check_digit(code)))
    if twins := [name for name, other in others if code and other[: esr.DIGITS] == code[: esr.DIGITS]]:
        cause = phrase("The station “%(name)s” has the ESR code %(code)s too.", name=min(twins), code=code)
        question(problems, "esr_code", "same_esr_code", cause)


def create_station(
    *,
    by: User,
    district: District,
    name: str,
    line: str = "",
    order: int | None = None,
    crew: Crew | None = None,
    esr_code: str | None = None,
    external_id: str | None = None,
) -> Station:
    codes = {"esr_code": esr_code, "external_id": external_id}
    return update_station(
        by=by, station=Station(district=district), name=name, line=line, order=order, crew=crew, **codes
    )


def update_station(
    *,
    by: User,
    station: Station,
    name: str,
    line: str,
    order: int | None,
    crew: Crew | None,
    esr_code: str | None = None,
    external_id: str | None = None,
) -> Station:
    """An `esr_code` or an `external_id` that is None stays as it is stored."""
    require(by, Role.ENGINEER, station.district_id)
    stored = Station.objects.filter(pk=station.pk).first() if station.pk else None
    problems = Problems()
    with problems.at("name"):
        station.name = read_name(name)
    with problems.at("line"):
        station.line = typed.read_text(line, text_limits.NAME, required=False)
    with problems.at("order"):
        station.order = None if order is None else typed.read_whole(order, -1_000_000, 1_000_000)
    kept = []
    for field, value, read in (
        ("esr_code", esr_code, esr.read_code),
        ("external_id", external_id, read_external_id),
    ):
        with problems.at(field):
            setattr(station, field, getattr(stored or station, field) if value is None else read(value))
        kept += [field] if value is None else []
    if crew and crew.district_id != station.district_id:
        problems["crew"] = phrase("The crew belongs to another district.")
    problems.raise_if_any()
    station.crew = crew

    changes = differences(snapshot(stored, AUDITED) if stored else {}, snapshot(station, AUDITED))
    if not changes:
        return station
    try:
        with transaction.atomic():
            if "external_id" in changes:
                check_external_id(problems, station, station.external_id)
            if "esr_code" in changes:
                others = station.district.stations.exclude(pk=station.pk).values_list("name", "esr_code")
                doubt_esr_code(problems, station.esr_code, others)
            problems.raise_if_any()
            if stored:
                # Or saving it would take a station that has just been transferred back.
                list(Station.objects.filter(pk=station.pk).select_for_update(no_key=True))
                require_untransferred({station.pk: station.district_id})
            written = {*AUDITED, "search_key", "sort_key"}.difference(kept)
            station.save(update_fields=written if stored else None)
            audit_line(by, "changed" if stored else "created", station, station.district_id, changes).save()
            note_changes([("station", station.pk, station.district_id)])
            if stored and "name" in changes:
                note_new_name(station)
    except IntegrityError:
        raise Invalid({"name": phrase("The district already has a station of this name.")}) from None
    return station
