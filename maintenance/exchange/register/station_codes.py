"""What a file of points says of its stations' codes: the ЕСР code and the railway's own id."""

from collections.abc import Mapping
from typing import Any

from maintenance.accounts.external_ids import Holder
from maintenance.base.doubts import noting
from maintenance.exchange import cells
from maintenance.exchange.external_ids import Given, IdPlan
from maintenance.exchange.report import Place, Report
from maintenance.norms import esr
from maintenance.norms.problems import Problems, Unreadable
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Station
from maintenance.registry.stations import doubt_esr_code

LOST_ZERO = phrase(
    "If the spreadsheet dropped a leading zero, this code is 0%(code)s. Then write it so, as text."
)
DIFFERS = phrase("An earlier row of this station has another value here.")


def note_esr_code(report: Report, place: Place, code: str, data: dict[str, Any]) -> None:
    """Adds it to a station's `data`. One that will not do is left out, with a warning."""
    try:
        if data.setdefault("esr_code", esr.read_code(code)) != code:
            raise Unreadable(DIFFERS)
    except Unreadable as error:
        report.warn(place, phrase("%(cause)s This code is not imported.", cause=error.cause), code)


def plan_codes(
    ids: IdPlan,
    stations: Mapping[str, Station],
    data: Mapping[str, dict[str, Any]],
    places: Mapping[str, Mapping[str, Place]],
) -> None:
    """All three go by a station's key. `data` loses its ids to `ids`, and the codes that change nothing."""
    codes = {station.name: station.esr_code for station in stations.values()}
    for key, given in data.items():
        station, told = stations.get(key), []
        name, stored = (station.name, station.esr_code) if station else (given["name"], "")
        if (code := given.pop("esr_code", "")) and not cells.is_same_id(code, stored):
            place = places[key]["esr_code"]
            _doubt(ids, place, code, {other: codes[other] for other in codes.keys() - {name}})
            given["esr_code"] = codes[name] = code
            told.append(f"{place.heading}: {stored or '—'} → {code}")
        if external_id := given.pop("station_external_id", ""):
            place = places[key]["station_external_id"]
            told += ids.give(key, Given(station, Holder(name, ids.district.pk), external_id, place))
        if station and told:
            ids.report.will("changed", place, phrase("Station “%(name)s”", name=name), show(told))
    ids.judge()


def _doubt(ids: IdPlan, place: Place, code: str, others: Mapping[str, str]) -> None:
    with noting() as doubts:
        doubt_esr_code(Problems(), code, others.items())
    for doubt in doubts:
        ids.report.warn(place, doubt, code)
    if len(code) == esr.DIGITS and not code.startswith("0") and esr.is_sound(f"0{code}"):
        ids.report.warn(place, LOST_ZERO.given(code=code), code)
