"""Transferring a station, or all of a district's, in one transaction."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import islice
from uuid import UUID, uuid5

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.checks.ledger import ID_TAKEN, canonical, open_ledgers
from maintenance.checks.locks import lock_districts, lock_points
from maintenance.checks.models import EntryType
from maintenance.exchange.transfer import news, open_work, rows, trips
from maintenance.exchange.transfer.inventory import inventory_of
from maintenance.exchange.transfer.move import Move
from maintenance.exchange.transfer.shared_ids import shared_ids
from maintenance.exchange.transfer.units import UnitMoves
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.words import phrase
from maintenance.planning.models import Trip, TripRow
from maintenance.registry.models import Point, Station, Transfer
from maintenance.registry.stations import TRANSFERRED

LONG_AGO = timedelta(days=90)
MOST_NAMED = 20


@transaction.atomic
def transfer_station(
    *,
    by: User,
    id: UUID,
    station: Station,
    district: District,
    effective_on: date,
    basis: str,
    crew: Crew | None = None,
) -> Transfer:
    """`crew` is the new district's. A transfer that was made before has `is_new` false."""
    move = Move(station.district, district, [station])
    basis = _read(by, move, effective_on, basis, crew)
    [locked] = _lock(move)
    wish = (station.pk, district.pk, effective_on, basis)
    stored = Transfer.objects.filter(uuid=id).first()
    if stored and _wish_of(stored) != wish:
        raise Conflict({"id": ID_TAKEN})
    # A request with no id, or a colleague's with the same order in hand.
    last = stored or locked.transfers.order_by("pk").last()
    if last and _wish_of(last) == wish:
        return last
    if locked.district_id != station.district_id:
        raise Conflict({"district": TRANSFERRED})
    move = Move(station.district, district, [locked])
    return _transfer(by, move, {station.pk: id}, effective_on, basis, crew)[0]


@transaction.atomic
def transfer_district(
    *, by: User, id: UUID, former: District, district: District, effective_on: date, basis: str
) -> list[Transfer]:
    """Merges `former` into `district`: every station, each with its act, and the spare units too."""
    move = Move(former, district, list(former.stations.all()))
    basis = _read(by, move, effective_on, basis, None)
    if set(_lock(move)) != set(stations := list(former.stations.order_by("sort_key"))):
        raise Conflict({"former": phrase("The district's stations have changed meanwhile. Try again.")})
    if not stations:
        raise Invalid({"former": phrase("This district has no stations.")})
    ids = {station.pk: uuid5(id, str(station.pk)) for station in stations}
    return _transfer(by, Move(former, district, stations, is_merger=True), ids, effective_on, basis, None)


def _wish_of(transfer: Transfer) -> tuple[object, ...]:
    return transfer.station_id, transfer.district_id, transfer.effective_on, transfer.basis


def _read(by: User, move: Move, effective_on: date, basis: str, crew: Crew | None) -> str:
    for district in (move.former, move.district):
        require(by, Role.ENGINEER, district.pk)
    problems = Problems()
    with problems.at("effective_on"):
        if typed.read_date(effective_on) > max(move.former.today(), move.district.today()):
            raise Unreadable(phrase("A transfer takes effect at once. Enter it on its day, or later."))
    with problems.at("basis"):
        basis = typed.read_text(basis, text_limits.BASIS)
    if crew and crew.district_id != move.district.pk:
        problems["crew"] = phrase("The crew belongs to another district.")
    problems.raise_if_any()
    return basis


def _lock(move: Move) -> list[Station]:
    """Gives the stations as they are under the locks."""
    over_them = TripRow.objects.filter(point__in=move.points).values("trip")
    list(Trip.objects.filter(pk__in=over_them).order_by("pk").select_for_update().values_list("pk"))
    lock_points(move.points.values_list("pk", flat=True))
    lock_districts([move.former.pk, move.district.pk])
    # Any that was added while this waited for its district.
    lock_points(move.points.values_list("pk", flat=True))
    stations = Station.objects.filter(pk__in=[station.pk for station in move.stations])
    return list(stations.order_by("pk").select_for_update(no_key=True))


def _check(move: Move, effective_on: date, units: UnitMoves) -> None:
    if move.former == move.district:
        raise Invalid({"district": phrase("Choose a district other than the present one.")})
    problems = Problems()
    namesakes = move.district.stations.filter(search_key__in=[one.search_key for one in move.stations])
    if names := tuple(namesakes.values_list("name", flat=True)):
        cause = phrase(
            "That district has a station of the same name: %(names)s. Rename one of the two first."
        )
        raise Invalid({"district": cause.given(names=names)})
    last = Transfer.objects.filter(station__in=move.stations).order_by("pk").last()
    if last and effective_on < last.effective_on:
        cause = phrase("%(day)s is before an earlier transfer: %(transfer)s.")
        question(
            problems, "effective_on", "before_transfer", cause.given(day=effective_on, transfer=last.caption)
        )
    elif effective_on < move.former.today() - LONG_AGO:
        cause = phrase("%(day)s is more than %(days)s days ago.", day=effective_on, days=LONG_AGO.days)
        question(problems, "effective_on", "long_ago", cause)
    if units.clashes:
        cause = phrase(
            "That district has units of the same model and number: %(units)s. Each pair will be listed as "
            "one unit, with that district's workshop entries. If a number is mistyped, correct it first."
        )
        question(problems, "district", "same_serial", cause.given(units=tuple(map(str, units.clashes))))
    if shared := tuple(islice(shared_ids(move, units.arriving - {u.pk for u in units.clashes}), MOST_NAMED)):
        cause = phrase(
            "These ids are already in use there, so the railway's systems may confuse them: %(ids)s."
        )
        question(problems, "district", "same_external_id", cause.given(ids=shared))
    problems.raise_if_any()


def _transfer(
    by: User, move: Move, ids: Mapping[int, UUID], effective_on: date, basis: str, crew: Crew | None
) -> list[Transfer]:
    units = UnitMoves(move)
    _check(move, effective_on, units)
    stated = {"former": move.former, "district": move.district, "effective_on": effective_on, "basis": basis}
    transfers = []
    for station in move.stations:
        handed_over = inventory_of(by, station, move.district) | open_work.assignments_at(station)
        transfer = Transfer(uuid=ids[station.pk], station=station, text=canonical(handed_over), **stated)
        transfer.entered_by, transfer.entered_at, transfer.is_new = by, timezone.now(), True
        transfers.append(transfer)
        _move_station(transfer, crew)

    with rows.telling_mirrors(move):
        rows.move_rows(move)
        units.apply()
        trips.move_trips(move)
        trips.move_routes(move)
        open_work.hand_over(by, move, transfers)
        _enter_in_ledgers(by, move, transfers)
    news.tell_people(by, move, transfers)
    for name in settings.ON_TRANSFER:
        import_string(name)(stations=move.stations)
    return transfers


def _move_station(transfer: Transfer, crew: Crew | None) -> None:
    station = transfer.station
    crew = crew or open_work.crew_before(transfer)
    changes = {
        "district": [str(transfer.former), str(transfer.district)],
        "crew": [station.crew and str(station.crew), crew and str(crew)],
        "effective_on": [None, transfer.effective_on],
        "basis": [None, transfer.basis],
    }
    station.district, station.crew = transfer.district, crew
    try:
        with transaction.atomic():
            station.save(update_fields=["district", "crew"])
            transfer.save()
    except IntegrityError:
        # A station of its name was made there, or the same id was sent for another, at this very moment.
        raise Conflict(
            {"district": phrase("The district's stations have changed meanwhile. Try again.")}
        ) from None
    for district_id in (transfer.former_id, transfer.district_id):
        audit_line(transfer.entered_by, "transferred", station, district_id, changes).save()


def _enter_in_ledgers(by: User, move: Move, transfers: Sequence[Transfer]) -> None:
    """The entry also settles each point, by the new district's clock and its railway's periods."""
    sides = {"former": move.former.pk, "district": move.district.pk}
    codes = [move.former.code, move.district.code]
    for transfer in transfers:
        ids = Point.objects.filter(station=transfer.station, withdrawn=False).values_list("pk", flat=True)
        body = {"transfer": transfer.uuid, **sides, "codes": codes, "basis": transfer.basis}
        with open_ledgers(by, ids) as ledgers:
            for pk in ledgers.points:
                ledgers.append(pk, EntryType.TRANSFER, body, day=transfer.effective_on)
