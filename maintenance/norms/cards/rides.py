"""Cards 2 and 3: the ride on a locomotive and the laboratory car."""

from collections.abc import Iterator

from maintenance.norms.cards import shared
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Confirmation, Field, FollowUpDate, Measurement, Step, step
from maintenance.norms.spec import Family, Spec
from maintenance.norms.units import PERCENT, ROUTE_METRE, SIGNED_METRE
from maintenance.norms.words import phrase

PROCESSING_DAYS = 5
DISTORTION = Range(None, "10")
BASE_ERROR = Range("-400", "400")
STOP_INSIDE_STATION = Range("-30", "10")
STOP_ON_LINE = Range("-50", "30")
MERGED_SPREAD = Range(None, "160")
# These concern the design, not the upkeep: they go into the second act of card 3.
DESIGN_KEYS = frozenset({"stop_offset_m", "merged_spread_m", "speeds_match"})


def locomotive_steps(spec: Spec) -> Iterator[Step]:
    yield from upkeep_steps(spec)
    processed = FollowUpDate("processed_on", phrase("Oscillogram processed on"), PROCESSING_DAYS)
    yield step(phrase("Processing"), shared.clause(2), [processed])


def laboratory_steps(spec: Spec) -> Iterator[Step]:
    yield from upkeep_steps(spec)
    yield step(phrase("Agreement with the routes"), shared.clause(3), design_fields(spec))


def upkeep_steps(spec: Spec) -> Iterator[Step]:
    clause = shared.clause(2)
    base_error = phrase("Block length: the locomotive's database minus the real one")
    reception = [
        Confirmation("reception_ok", phrase("The point was received without a fault")),
        Measurement("base_error_m", base_error, SIGNED_METRE, BASE_ERROR, required=False),
    ]
    yield step(phrase("Reception"), clause, reception)
    yield step(phrase("Oscillogram"), clause, oscillogram_fields(spec))


def oscillogram_fields(spec: Spec) -> Iterator[Field]:
    yield Confirmation("shape_ok", phrase("The shape has no inadmissible distortion"))
    yield Confirmation("signal_matches", phrase("The frequencies or the message agree with the route"))
    distortions = {
        "spike_pct": phrase("Spikes and dips"),
        "slope_pct": phrase("Slope of the top"),
        "outside_pct": phrase("Signal outside the loop"),
    }
    if spec.family is Family.UNCODED:
        distortions["ripple_pct"] = phrase("Ripple")
    for key, label in distortions.items():
        yield Measurement(key, label, PERCENT, DISTORTION, required=False)
    yield from shared.length_fields(spec, required=False)


def design_fields(spec: Spec) -> Iterator[Field]:
    inside_station = spec.kind in ("entry", "route")
    yield Measurement(
        "stop_offset_m",
        phrase("Stopping point of the worst route: designed minus normative"),
        SIGNED_METRE,
        STOP_INSIDE_STATION if inside_station else STOP_ON_LINE,
    )
    if inside_station:
        label = phrase("Difference between merged routes")
        yield Measurement("merged_spread_m", label, ROUTE_METRE, MERGED_SPREAD, required=False)
    if spec.family is Family.UNCODED:
        yield Confirmation("speeds_match", phrase("The loops' speeds agree with the speed order"))
