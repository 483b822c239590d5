"""What САУТ-ЦМ/485 should do: the cases of the driver's manual of 2009, and of its change in 2013."""

from collections.abc import Iterable
from dataclasses import dataclass

from maintenance.norms.words import Phrase, phrase

EDITIONS = {"2009": phrase("The manual of 2009"), "2013": phrase("As changed in 2013 (order № 2825р)")}
SIGNALS = {
    "green": phrase("Green"),
    "yellow": phrase("Yellow"),
    "red_yellow": phrase("Red and yellow"),
    "red": phrase("Red"),
    "white": phrase("White"),
}
SITUATIONS = {
    "starting": phrase("Starting from rest"),
    "no_data": phrase("Running with no data from trackside points"),
    "after_green": phrase("The signal has just changed from green, with no trackside data"),
    "after_yellow": phrase("The signal has just changed from yellow, with no trackside data"),
    "pass_stopped": phrase("Passing a stop signal after stopping"),
    "pass_moving": phrase("Passing a stop signal without stopping"),
    "past_stop": phrase("In the block beyond a stop signal"),
    "draw_up_moving": phrase("Drawing up to a signal on the move"),
    "draw_up_stopped": phrase("Drawing up to a signal from rest"),
    "through": phrase("Running through a station on an uncoded track"),
    "restriction": phrase("Leaving a permanent speed restriction"),
    "rolling": phrase("Rolling off with no traction"),
    "restart": phrase("Restarting the equipment after it was cut out"),
}
DISCLAIMER = phrase(
    "This is a look-up of the manuals' cases, not a braking model: it computes no curve or distance."
)
RESTRICTIVE = ("red_yellow", "red")
PERMISSIVE = ("green", "yellow")
ANY = tuple(SIGNALS)


@dataclass(frozen=True)
class Case:
    situation: str
    signals: tuple[str, ...]
    behaviour: Phrase
    limit: Phrase
    buttons: tuple[str, ...]
    clause: Phrase
    editions: tuple[str, ...] = tuple(EDITIONS)


def manual(number: str) -> Phrase:
    return phrase("Driver's manual (2009), clause %(number)s", number=number)


def order(number: str) -> Phrase:
    return phrase("Order № 2825р (2013), clause %(number)s, and its memo for drivers", number=number)


def kmh(speed: int) -> Phrase:
    return phrase("%(speed)s km/h", speed=speed)


LINE_SPEED = phrase("Vmax + 7 km/h; in ЕКС mode, Vmax + 2")
YELLOW_SPEED = phrase("67 km/h; in ЕКС mode, 62")
BY_SIGNAL = phrase("That of the cab signal")
FREE_START = phrase("The train may start with no button pressed.")
K20_AT_REST = phrase(
    "Starting without К20 brings the brakes on. К20 gives 600 m, and lapses unless the train moves "
    "within 60 ± 5 s."
)
K20_NEAR = phrase(
    "К20 alone works only at rest, and less than 300 m from the stopping point. It gives 600 m; the "
    "tape marks it as the train starts."
)
RESTART = phrase(
    "The power is switched off for 5 to 10 s. If the equipment then works it was a сбой; if not, an отказ."
)

CASES = (
    Case("starting", ("green",), FREE_START, LINE_SPEED, (), manual("2.3, 3.2")),
    Case("starting", ("yellow",), FREE_START, YELLOW_SPEED, (), manual("2.3, 3.2")),
    Case(
        "starting",
        ("white",),
        phrase(
            "Starting without a button brings the brakes on. With the wayside signal clear, ОТПР "
            "gives 600 m, and lapses unless the train moves within 60 ± 5 s."
        ),
        kmh(52),
        ("ОТПР",),
        manual("3.4, 3.6, 5.6"),
    ),
    *(
        case
        for situation in ("starting", "pass_stopped")
        for case in (
            Case(
                situation,
                RESTRICTIVE,
                K20_AT_REST,
                kmh(22),
                ("К20",),
                manual("3.5, 3.6, 4.2, 5.7"),
                ("2009",),
            ),
            Case(situation, RESTRICTIVE, K20_NEAR, kmh(22), ("К20",), order("1 а"), ("2013",)),
        )
    ),
    Case("no_data", ("green",), phrase("Only the top speed is watched."), LINE_SPEED, (), manual("5.2")),
    Case(
        "no_data",
        ("yellow",),
        phrase("A fixed speed is watched, and the distance reads zero."),
        YELLOW_SPEED,
        (),
        manual("5.3"),
    ),
    Case(
        "no_data",
        ("white",),
        phrase(
            "Each ОТПР gives another 600 m, after which the train is braked to a stop. Every 80 ± 10 "
            "s a voice calls for РБ within 7 ± 1 s."
        ),
        kmh(52),
        ("ОТПР", "РБ"),
        manual("5.6, 5.8"),
    ),
    Case(
        "no_data",
        RESTRICTIVE,
        phrase(
            "Each К20 gives another 600 m, after which the train is braked to a stop. Every 80 ± 10 s "
            "a voice calls for РБ within 7 ± 1 s."
        ),
        kmh(22),
        ("К20", "РБ"),
        manual("5.7, 5.8"),
        ("2009",),
    ),
    Case(
        "no_data",
        RESTRICTIVE,
        phrase(
            "On the move, only К20 with ОС held down gives another 600 m. The vigilance check stays "
            "as it was."
        ),
        kmh(22),
        ("ОС + К20", "РБ"),
        order("1 б"),
        ("2013",),
    ),
    Case(
        "after_green",
        ("yellow",),
        phrase("The permitted speed falls at the service braking rate, however far the next signal is."),
        YELLOW_SPEED,
        (),
        manual("5.3"),
    ),
    Case(
        "after_green",
        ("white",),
        phrase(
            "600 m are set with no button. At their end the train is braked to a stop unless ОТПР is pressed."
        ),
        kmh(52),
        ("ОТПР",),
        manual("5.4"),
    ),
    Case(
        "after_yellow",
        ("white",),
        phrase(
            "No distance is set, and the permitted speed falls towards zero. Below 50 km/h ОТПР gives "
            "600 m; below 30 km/h ПОДТЯГ gives 300 m."
        ),
        phrase("0; after ОТПР 52 km/h, after ПОДТЯГ 32 km/h"),
        ("ОТПР", "ПОДТЯГ"),
        manual("5.5"),
    ),
    Case(
        "after_yellow",
        ("green",),
        phrase("The permitted speed rises to that of the new signal."),
        LINE_SPEED,
        (),
        manual("4.6, 5.2"),
    ),
    Case(
        "pass_moving",
        RESTRICTIVE,
        phrase(
            "К20, pressed below 20 km/h, gives 600 m beyond the stopping point. A stop cancels it. "
            "The tape shows three marks 75 m apart."
        ),
        kmh(22),
        ("К20",),
        manual("4.2, 8.5"),
        ("2009",),
    ),
    Case(
        "pass_moving",
        RESTRICTIVE,
        phrase(
            "К20 alone is ignored on the move and leaves no mark. With ОС held down it works within "
            "300 m of the stopping point, or with no distance shown, and gives 600 m. "
            "The tape shows three marks."
        ),
        kmh(22),
        ("ОС + К20",),
        order("1 а, 1 б"),
        ("2013",),
    ),
    Case(
        "past_stop",
        RESTRICTIVE,
        phrase(
            "If a trackside point was read while К20 held, the limit lasts the whole block, and the "
            "train is stopped at its end. If none was read, К20 lapses after 600 m."
        ),
        kmh(22),
        ("К20",),
        manual("4.2"),
        ("2009",),
    ),
    Case(
        "past_stop",
        RESTRICTIVE,
        phrase(
            "The limit holds for 600 m, and then falls to zero. On the move, only К20 with ОС held "
            "down renews them."
        ),
        kmh(22),
        ("ОС + К20",),
        order("1 б"),
        ("2013",),
    ),
    Case(
        "past_stop",
        PERMISSIVE,
        phrase(
            "After a stop signal, a permissive cab signal lifts the limit only partly, until the next "
            "block or another press of К20."
        ),
        kmh(42),
        ("К20",),
        manual("4.2, 5.7"),
    ),
    Case(
        "draw_up_moving",
        ("red_yellow", "white"),
        phrase(
            "ПОДТЯГ works when less than 560 m are left, and adds 300 m; each further press renews "
            "them. Reading a trackside point cancels it. Its mark on the tape looks like that of a point."
        ),
        kmh(32),
        ("ПОДТЯГ",),
        manual("4.3, 5.6, 8.4"),
    ),
    Case(
        "draw_up_stopped",
        ("red_yellow", "white"),
        phrase("ПОДТЯГ gives 50 m, and lapses unless the train moves within 60 ± 5 s."),
        kmh(17),
        ("ПОДТЯГ",),
        manual("4.3, 5.6"),
    ),
    Case(
        "through",
        ("white",),
        phrase(
            "ОТПР works when less than 560 m are left. It ends with a new cab signal, with a "
            "trackside point's data, or after 600 m. The tape shows three marks 75 m apart."
        ),
        kmh(52),
        ("ОТПР",),
        manual("4.4, 5.6, 8.6"),
    ),
    Case(
        "restriction",
        ANY,
        phrase(
            "Once the train is through, ОС lifts the restriction. Before the restriction begins it is "
            "ignored. The tape does not record it."
        ),
        BY_SIGNAL,
        ("ОС",),
        manual("4.5, 8.3"),
    ),
    Case(
        "rolling",
        ANY,
        phrase(
            "A voice warns that the train has started. Without РБ within 7 ± 1 s the brakes come on; "
            "after the stop, ОС cancels the braking."
        ),
        BY_SIGNAL,
        ("РБ", "ОС"),
        manual("3.3, 3.7"),
        ("2009",),
    ),
    Case(
        "rolling",
        ANY,
        phrase(
            "A voice warns that the train has started. Without РБ within 1 s and a further 3 m the "
            "brakes come on; after the stop, ОС cancels the braking."
        ),
        BY_SIGNAL,
        ("РБ", "ОС"),
        phrase("Notes on the change of 2013: the ОС button"),
        ("2013",),
    ),
    Case("restart", ("green",), RESTART, phrase("Below the permitted speed"), (), manual("7.3")),
    Case(
        "restart",
        ("yellow",),
        RESTART,
        phrase("Below the speed for passing a yellow signal"),
        (),
        manual("7.3"),
    ),
    Case(
        "restart",
        ("white",),
        RESTART,
        phrase("Below 50 km/h, with the wayside signal clear"),
        ("ОТПР",),
        manual("7.3"),
    ),
    Case("restart", RESTRICTIVE, RESTART, phrase("Only at rest"), (), manual("2.5, 7.3")),
)


def look_up(edition: str, signal: str, situation: str) -> list[Case]:
    """That edition's case, then the other's if it differs. Empty where the manuals have none."""
    found = [case for case in CASES if case.situation == situation and signal in case.signals]
    return sorted(found, key=lambda case: edition not in case.editions)


def situations_at(signal: str) -> Iterable[str]:
    return [situation for situation in SITUATIONS if look_up("2009", signal, situation)]
