"""The regulations' formulas and tables. Each takes values as typed, and shows its working."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from maintenance.norms import refit, resonance, typed
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.units import KILOMETRE_PER_HOUR, METRE, MICROFARAD, PER_MILLE, Unit
from maintenance.norms.words import Phrase, phrase, show, verbatim

# Card 4: km/h, and the 27 kHz loop in metres.
SPEED_LOOPS = {
    15: "1.50", 20: "1.82", 25: "2.18", 30: "2.55", 40: "3.28", 50: "4.00", 60: "4.73",
    70: "5.46", 80: "6.19", 90: "6.92", 100: "7.64", 110: "8.37", 120: "9.10",
}  # fmt: skip
FASTEST_LIKELY = 200
BLOCK_MARGIN_M, BLOCK_SCALE = 75, 65
PROFILE_M = 1200
CURVE_FACTOR = Decimal("0.583")
STEEPEST = 100
LONGEST_M = 100_000
MOST_ITEMS = 100


@dataclass(frozen=True)
class Answer:
    values: dict[str, object]
    result: Phrase
    working: list[Phrase]
    clause: Phrase


def hundredths(value: Fraction) -> Decimal:
    """Half away from zero."""
    rounded = (Decimal(value.numerator) / value.denominator).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return rounded + 0


def speed_row(speed_kmh: object) -> int:
    """A speed between rows takes the lower one, which is the safe side."""
    speed = typed.read_number(speed_kmh, KILOMETRE_PER_HOUR.spellings)
    if speed < min(SPEED_LOOPS):
        raise Unreadable(phrase("The table begins at %(least)s km/h.", least=min(SPEED_LOOPS)))
    return max(row for row in SPEED_LOOPS if row <= speed)


def speed_doubt(speed_kmh: object) -> Phrase | None:
    """For a speed that `speed_row` has read."""
    speed = typed.read_number(speed_kmh, KILOMETRE_PER_HOUR.spellings)
    cause = phrase("%(speed)s km/h is above %(most)s km/h.", speed=speed, most=FASTEST_LIKELY)
    return cause if speed > FASTEST_LIKELY else None


def _loop(length: Decimal, working: list[Phrase], clause: Phrase) -> Answer:
    return Answer(
        {"length_m": f"{length:f}"}, phrase("Loop length: %(length)s m", length=length), working, clause
    )


def _positive(value: object, unit: Unit = METRE) -> Decimal:
    if typed.read_number(value, unit.spellings) <= 0:
        raise Unreadable(phrase("It must be more than zero."))
    return typed.read_between(value, Decimal("0.001"), LONGEST_M, unit.spellings)


def speed_loop(data: Mapping[str, object]) -> Answer:
    problems = Problems()
    with problems.at("speed_kmh"):
        row = speed_row(data.get("speed_kmh"))
    problems.raise_if_any()
    working = phrase("The table's highest row that does not exceed this speed is %(row)s km/h.", row=row)
    return _loop(
        Decimal(SPEED_LOOPS[row]), [working], phrase("Technology, card 4: the table of 27 kHz loops")
    )


def pre_entry_loop(data: Mapping[str, object]) -> Answer:
    problems = Problems()
    with problems.at("block_length_m"):
        block = _positive(data.get("block_length_m"))
        length = hundredths((Fraction(block) - BLOCK_MARGIN_M) / BLOCK_SCALE)
        if length <= 0:
            raise Unreadable(phrase("The block must be longer than %(least)s m.", least=BLOCK_MARGIN_M))
    problems.raise_if_any()
    working = verbatim(f"({show(block)} − {BLOCK_MARGIN_M}) / {BLOCK_SCALE} = {show(length)}")
    return _loop(length, [working], phrase("Supplement 3 to И-226-94, clause %(number)s", number="6.1"))


def _rows(data: Mapping[str, object], key: str, problems: Problems) -> Iterator[tuple[str, object]]:
    rows: list[object] = []
    with problems.at(key):
        rows += typed.read_list(data.get(key), MOST_ITEMS)
    return ((f"{key}.{index}", row) for index, row in enumerate(rows))


def _pairs(
    data: Mapping[str, object], key: str, names: tuple[str, str], problems: Problems
) -> list[list[Decimal]]:
    pairs = []
    for path, row in _rows(data, key, problems):
        pair: list[Decimal] = []
        with problems.at(path):
            values = typed.read_mapping(row)
            for name in names:
                with problems.at(f"{path}.{name}"):
                    value = values.get(name)
                    pair.append(
                        typed.read_between(value, -STEEPEST, STEEPEST, PER_MILLE.spellings)
                        if name == "grade"
                        else _positive(value)
                    )
        pairs.append(pair)
    return pairs


def read_profile(data: Mapping[str, object]) -> tuple[list[list[Decimal]], list[list[Decimal]]]:
    """Each element's grade and length, and each curve's length and radius."""
    problems = Problems()
    elements = _pairs(data, "elements", ("grade", "length_m"), problems)
    curves = _pairs(data, "curves", ("length_m", "radius_m"), problems)
    problems.raise_if_any()
    if (total := sum((length for _grade, length in elements), Decimal(0))) != PROFILE_M:
        cause = phrase("The elements add up to %(total)s m, and the formula needs %(needed)s m.")
        raise Invalid({"elements": cause.given(total=total, needed=PROFILE_M)})
    if sum(length for length, _radius in curves) > PROFILE_M:
        raise Invalid({"curves": phrase("The curves are longer than the profile.")})
    return elements, curves


def reduced_grade(data: Mapping[str, object]) -> Answer:
    elements, curves = read_profile(data)
    climb = sum(Fraction(grade) * Fraction(length) for grade, length in elements)
    bend = sum(Fraction(length) / Fraction(radius) for length, radius in curves)
    grade = hundredths(Fraction(climb, PROFILE_M) + Fraction(CURVE_FACTOR) * bend)
    formula = (
        "("
        + " + ".join(f"{show(g)} × {show(m)}" for g, m in elements).replace("+ −", "− ")
        + f") / {PROFILE_M}"
    )
    if curves:
        formula += (
            f" + {show(CURVE_FACTOR)} × (" + " + ".join(f"{show(m)} / {show(r)}" for m, r in curves) + ")"
        )
    return Answer(
        {"grade": f"{grade:f}"},
        phrase("Reduced grade: %(grade)s ‰", grade=grade),
        [verbatim(f"{formula} = {show(grade)}")],
        phrase("Supplement 3 to И-226-94, clause %(number)s", number="6.4"),
    )


def _numbers(data: Mapping[str, object], key: str, unit: Unit, problems: Problems) -> list[Decimal]:
    numbers = []
    for path, value in _rows(data, key, problems):
        with problems.at(path):
            numbers.append(_positive(value, unit))
    if not numbers and not problems:
        problems[key] = phrase("Give at least one value.")
    return numbers


def unified_loop(data: Mapping[str, object]) -> Answer:
    problems = Problems()
    routes = _numbers(data, "route_lengths_m", METRE, problems)
    with problems.at("loop_type"):
        loop_type = typed.read_choice(data.get("loop_type"), refit.ROWS_BEHIND)
    problems.raise_if_any()
    working = [
        phrase(
            "The shortest route decides: %(length)s m, for a loop of type %(type)s.",
            length=min(routes),
            type=loop_type,
        ),
        phrase(
            "The loop may be shortened in steps of 0.5 m, to 3.0 m on a main track and 2.0 m on a "
            "side track, and never lengthened."
        ),
    ]
    return _loop(
        refit.unified_length(loop_type, min(routes)),
        working,
        phrase("Generator replacement (2010), table 1.5.1"),
    )


def resonance_setting(data: Mapping[str, object]) -> Answer:
    problems = Problems()
    found = _numbers(data, "found_uf", MICROFARAD, problems)
    with problems.at("loop"):
        loop = typed.read_choice(data.get("loop"), resonance.SETTINGS)
    problems.raise_if_any()
    setting = resonance.proposed_setting(loop, found)
    ratio = hundredths(resonance.worst_ratio(setting, found))
    return Answer(
        {"uf": f"{setting.uf:f}", "terminal": setting.terminal, "jumpers": list(setting.jumpers)},
        phrase("%(uf)s µF: %(wiring)s", uf=setting.uf, wiring=setting.wiring()),
        [
            phrase(
                "No setting is nearer to all the resonances found: it differs from each by a factor "
                "of %(ratio)s at most.",
                ratio=ratio,
            ),
            phrase("The loop's fixed end is at terminal %(terminal)s.", terminal=resonance.FIXED_END[loop]),
        ],
        phrase("Technology, card 6"),
    )
