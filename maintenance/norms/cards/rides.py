"""Cards 2 and 3: the ride on a locomotive and the laboratory car."""

from collections.abc import Iterator

from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card, Guide
from maintenance.norms.rules import Range
from maintenance.norms.sheet import ABSENCE, Confirmation, Field, FollowUpDate, Measurement, Step, step
from maintenance.norms.spec import Family, Spec
from maintenance.norms.units import METRE, PERCENT, ROUTE_METRE, SIGNED_METRE
from maintenance.norms.words import phrase

PROCESSING_DAYS = 5
DISTORTION = Range(None, "10")
BASE_ERROR = Range("-400", "400")
STOP_INSIDE_STATION = Range("-30", "10")
STOP_ON_LINE = Range("-50", "30")
MERGED_SPREAD = Range(None, "160")
RIDE_NORMS = (
    (phrase("Spikes, slope, ripple and signal outside the loop"), DISTORTION, PERCENT),
    shared.LENGTH_NORM,
    (phrase("Block length: the locomotive's database minus the real one"), BASE_ERROR, METRE),
)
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
        Confirmation(
            "reception_ok",
            phrase("The point was received without a fault"),
            question=phrase("A fault of reception"),
            answers=ABSENCE,
        ),
        Measurement("base_error_m", base_error, SIGNED_METRE, BASE_ERROR, required=False),
    ]
    yield step(phrase("Reception"), clause, reception)
    yield step(phrase("Oscillogram"), clause, oscillogram_fields(spec))


def oscillogram_fields(spec: Spec) -> Iterator[Field]:
    yield shared.UNDISTORTED
    yield Confirmation(
        "signal_matches",
        phrase("The frequencies or the message agree with the route"),
        question=phrase(
            "The frequencies or the message agree with the route, and loop lengths are within ±%(most)s cm",
            most=int(shared.LENGTH_TOLERANCE * 100),
        ),
        hint=phrase("Enter a length that is out of tolerance among the further measurements."),
    )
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


LOCOMOTIVE_CARD = Card(
    2,
    phrase("Ride on a locomotive"),
    "2.2",
    locomotive_steps,
    applies=lambda spec: spec.main_track and not spec.wrong_direction,
    months=1,
    soon_days=7,
    from_train=True,
    guide=Guide(
        phrase("The senior electromechanic, with the driver."),
        phrase("A calibrated ППУ-САУТ recorder and the permit to connect it, the cab pass, the form ШУ-60."),
        (
            phrase("Connect the recorder before the ride."),
            phrase(
                "At each point, watch the distance jump up. A blinking scale with a whistle is a "
                "fault of reception."
            ),
            phrase("Enter the ride on its day, marking each point."),
            phrase("Judge and attach the oscillograms within %(days)s days.", days=PROCESSING_DAYS),
        ),
        RIDE_NORMS,
    ),
)


LABORATORY_CARD = Card(
    3,
    phrase("Laboratory car"),
    "4.10",
    laboratory_steps,
    applies=lambda spec: spec.main_track,
    due_after=("trip",),
    from_train=True,
    guide=Guide(
        phrase("The laboratory car's crew, with a head of the district."),
        phrase("The car's calibrated МИКАР equipment, the section's SAUT documents, the speed order."),
        (
            phrase("Plan the trip for its date: the card then falls due on its points."),
            phrase("Judge reception and oscillograms as for card 2. These findings go into the first act."),
            phrase(
                "Compare stopping points and speeds with the real routes. These findings go into "
                "the second act."
            ),
        ),
        (
            *RIDE_NORMS,
            (phrase("Stopping point, entry and route points"), STOP_INSIDE_STATION, METRE),
            (phrase("Stopping point, other points"), STOP_ON_LINE, METRE),
            (phrase("Difference between merged routes"), MERGED_SPREAD, METRE),
        ),
    ),
)
