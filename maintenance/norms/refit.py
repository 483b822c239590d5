"""Replacing ГП and ГПП generators by ГПУ: §1.3, §1.5 and §1.6 of the 2010 text."""

from collections.abc import Iterable
from decimal import Decimal

from maintenance.norms.problems import Unreadable
from maintenance.norms.words import Phrase, phrase

# §1.3, in its order.
STEPS = {
    "opened": phrase("The case is opened"),
    "designed": phrase("The Ведомость is drawn up"),
    "list_approved": phrase("The Ведомость is agreed with the keeper of the codes"),
    "plans_approved": phrase("The circuits have a written approval"),
    "database": phrase("The locomotives' database is changed"),
    "installed": phrase("The point is switched off and rewired"),
    "completed": phrase("Section 2 is passed: the point is coded"),
    "telegram": phrase("The telegram is sent"),
}
STEP_NAMES = STEPS | {"cancelled": phrase("The case is cancelled")}

# Table 1.5.1: the upper bound of each row, inclusive. Type I starts at 2.0 m and gains 0.5 m a row;
# type II runs two rows behind it.
ROUTE_BOUNDS = (215, 245, 280, 310, 345, 375, 410, 440, 475, 505, 540, 570, 605, 635, 670, 700, 735, 765)
ROWS_BEHIND = {"I": 0, "II": 2}
SHORTEST, LONGEST, LOOP_STEP = Decimal("2.0"), Decimal("10.0"), Decimal("0.5")
SHORTEST_ON_MAIN_TRACK = Decimal("3.0")
LONG_LOOP_M = 15
LONG_ROUTE_M = {"I": 735, "II": 765}
MESSAGES_OF_A_GENERATOR = 8

# Table 1.6.1, by housing.
TERMINALS = {
    "220-1": {"Н": 1, "Ш": 1},
    "220-2": {"Н": 13, "Ш": 2},
    "Вых. 0": {"Н": 6, "Ш": 13},
    "Вых. 1": {"Н": 4, "Ш": 21},
    "Вых. 2": {"Н": 5, "Ш": 22},
    "Код": {"Н": 18, "Ш": 71},
    "Контр. 0": {"Н": 15, "Ш": 82},
    "Контр. 1": {"Н": 2, "Ш": 72},
    "Контр. 2": {"Н": 3, "Ш": 81},
}
MESSAGE_TERMINALS = {"Н": (9, 10, 11, 12, 8, 14, 16, 17), "Ш": (51, 52, 61, 62, 31, 33, 41, 42)}


def unified_length(loop_type: str, shortest_route_m: Decimal) -> Decimal:
    row = sum(shortest_route_m > bound for bound in ROUTE_BOUNDS)
    return min(SHORTEST + LOOP_STEP * max(row - ROWS_BEHIND[loop_type], 0), LONGEST)


def check_new_length(length: Decimal, unified: Decimal, main_track: bool) -> None:
    """A new loop may be shorter than the table's, in steps, and never longer."""
    least = min(SHORTEST_ON_MAIN_TRACK if main_track else SHORTEST, unified)
    if not least <= length <= unified or length % LOOP_STEP:
        cause = phrase("A new loop here is from %(least)s to %(most)s m long, in steps of 0.5 m.")
        raise Unreadable(cause.given(least=least, most=unified))


def generator_type(message: int) -> int:
    """Type 1 sends messages 0 to 7, and type 2 the rest."""
    return message // MESSAGES_OF_A_GENERATOR + 1


def grounds_for_second_output(
    loop_type: str, length: Decimal, shortest_route_m: Decimal, is_kept: bool
) -> list[Phrase]:
    """The text gives two grounds for Вых. 2, which need not agree, so each that holds is named."""
    grounds = []
    if length > LONG_LOOP_M:
        grounds.append(phrase("the loop is longer than %(metres)s m (clause 1.6.1)", metres=LONG_LOOP_M))
    if is_kept and shortest_route_m > LONG_ROUTE_M[loop_type]:
        cause = phrase("the old loop is kept, and the shortest route is over %(metres)s m (clause 1.5.2.4)")
        grounds.append(cause.given(metres=LONG_ROUTE_M[loop_type]))
    return grounds


def terminals_of(housing: str, messages: Iterable[int], *, second_output: bool) -> list[tuple[str, int]]:
    """The terminals that the installer connects on one generator."""
    unused = "Вых. 1" if second_output else "Вых. 2"
    fixed = [(name, numbers[housing]) for name, numbers in TERMINALS.items() if name != unused]
    codes = [
        (f"Код {message}", MESSAGE_TERMINALS[housing][message % MESSAGES_OF_A_GENERATOR])
        for message in sorted(messages)
    ]
    return fixed + codes
