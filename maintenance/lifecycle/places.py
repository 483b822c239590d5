"""Which points a driver's words may mean: «ст. Новая, входной Ч», «Н2 по Новой», «на 503 км 2 пк»."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher

from maintenance.base.keys import words_of
from maintenance.norms import ordinates
from maintenance.registry.details import parity_of
from maintenance.registry.models import Point, Station

NEAR_KM = 2
MOST_SUGGESTED = 6
# Drivers round their kilometres, so a point that fits the words counts as this much nearer.
WORDS_ARE_WORTH_KM = 1
KIND_WORDS = {
    "pre_entry": re.compile(r"пр|пред|предвх\w*|пвх|предупр\w*"),
    "entry": re.compile(r"вх|вход\w*"),
    "exit": re.compile(r"вых|выход\w*"),
    "route": re.compile(r"марш\w*"),
    "line": re.compile(r"прох\w*|перегонн\w*"),
}
PARITY_WORDS = {"odd": re.compile(r"неч|нечет\w*"), "even": re.compile(r"чет|четн\w*")}
# Н, Ч, НМ, ЧД: the first letter of a signal's name tells its direction.
SIGNAL = re.compile(r"[нч][мд]?")
TRACK = re.compile(r"пут[ьиюе]м?")
STATION = re.compile(r"ст|станци\w+|рзд|разъезд\w*")
ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6"}
WITH_ROMAN = re.compile(r"([нч][мд]?)([iv]+)")
# What follows a number in «2-го пути», and what stands between the words that matter.
FILLERS = {
    "й",
    "ый",
    "ой",
    "го",
    "ого",
    "му",
    "ому",
    "гл",
    "главный",
    "главного",
    "главному",
    "главном",
    "no",
}
ENDING = re.compile(
    r"(?<=\w{2})(ого|его|ому|ему|ая|яя|ой|ей|ую|юю|ое|ее|ом|ем|ый|ий|ые|ие|ых|ым|[аеиоуыьюяй])$"
)
SHORTEST_ABBREVIATION = 5
ALIKE = 0.85

Words = list[str]


@dataclass(frozen=True)
class Signal:
    """What some words say of a signal. Whatever they do not say is blank."""

    kind: str
    parity: str
    track: str
    # The words that are left, among which is its name.
    words: Words


def points_meant(
    text: str, km: Decimal | None, points: Sequence[Point], *, is_a_story: bool = False
) -> list[Point]:
    """The likeliest first. Select `station` with the points.

    A story counts only if it names a station or a kilometre: «выход из строя» is no exit signal.
    """
    in_text, text = ordinates.find_in(text)
    km = in_text if km is None else km
    words = _words(text)
    stations, words = _stations_in(words, {point.station for point in points})
    told = _signal_in(words)
    near = {p: abs(p.kilometre - km) for p in points if km is not None and p.kilometre is not None}
    near = {point: distance for point, distance in near.items() if distance <= NEAR_KM}
    if stations:
        # A span's points may be listed under a third station.
        at_stations = [point for point in points if point.station in stations]
        pool = _on_the_span(stations, points) or at_stations
        pool = [*pool, *at_stations] if told.kind or told.parity else pool
    else:
        is_elsewhere = is_a_story or km is not None or any(map(STATION.fullmatch, words))
        pool = list(near) if is_elsewhere else [point for point in points if _fit(told, point) > 0]
    fits = {point: _fit(told, point) for point in pool}
    most = max(fits.values(), default=0)
    best = [point for point, fit in fits.items() if fit == most and (fit > 0 or not near)]

    def remoteness(point: Point) -> Decimal | int:
        if point in best:
            return near.get(point, NEAR_KM) - WORDS_ARE_WORTH_KM - (NEAR_KM if stations else 0)
        return near[point]

    return sorted(dict.fromkeys([*best, *near]), key=remoteness)[:MOST_SUGGESTED]


def _words(text: str) -> Words:
    found: Words = []
    for word in words_of(text):
        joined = WITH_ROMAN.fullmatch(word)
        found += joined.groups() if joined else [word]
    return [ROMAN.get(word, word) for word in found if word not in FILLERS]


def _is_form_of(word: str, name: str) -> bool:
    """In another case, cut short, or with a slip of the pen."""
    if word == name or any(one.fullmatch(word) for one in (*KIND_WORDS.values(), *PARITY_WORDS.values())):
        # There is a station Входная.
        return word == name
    stem, own = ENDING.sub("", word), ENDING.sub("", name)
    if stem == own or word.isdigit() or len(word) < SHORTEST_ABBREVIATION or STATION.fullmatch(word):
        return stem == own
    return name.startswith(word) or SequenceMatcher(None, stem, own).ratio() >= ALIKE


def _stations_in(words: Words, stations: Iterable[Station]) -> tuple[set[Station], Words]:
    """With the words that are left. «Новая 2» is not Новая, and an exact name outranks a likeness."""
    found = []
    for station in stations:
        name = _words(station.name)
        for start in range(len(words) - len(name) + 1 if name else 0):
            said, following = words[start : start + len(name)], words[start + len(name) :]
            is_a_track = len(name) > 1 and said[-1].isdigit() and following and TRACK.fullmatch(following[0])
            if not is_a_track and all(map(_is_form_of, said, name)):
                stems = [ENDING.sub("", word) for word in said] == [ENDING.sub("", word) for word in name]
                found.append(
                    ((len(name), said == name, stems), set(range(start, start + len(name))), station)
                )
    chosen = [
        (places, station)
        for rank, places, station in found
        if not any(other > rank and places & others for other, others, _station in found)
    ]
    used = {place for places, _station in chosen for place in places}
    return {station for _places, station in chosen}, [w for at, w in enumerate(words) if at not in used]


def _on_the_span(stations: set[Station], points: Sequence[Point]) -> list[Point]:
    if len(stations) < 2:
        return []
    return [point for point in points if _stations_in(_words(point.span), stations)[0] == stations]


def _signal_in(words: Words) -> Signal:
    words, track = list(words), ""
    if (at := next((at for at, word in enumerate(words) if TRACK.fullmatch(word)), None)) is not None:
        # In «Ч2 путь 3» the number before is the signal's.
        beside = [one for one in (at + 1, at - 1) if 0 <= one < len(words) and words[one].isdigit()]
        track = words.pop(beside[0]) if beside else ""

    def named(patterns: dict[str, re.Pattern[str]]) -> str:
        return next((key for word in words for key, one in patterns.items() if one.fullmatch(word)), "")

    letters = next((word for word in words if SIGNAL.fullmatch(word)), "")
    parity = named(PARITY_WORDS) or (letters and parity_of(letters[0])) or ""
    known = (*KIND_WORDS.values(), *PARITY_WORDS.values())
    rest = [word for word in words if not any(pattern.fullmatch(word) for pattern in known)]
    return Signal(named(KIND_WORDS), parity, track, rest)


def _fit(told: Signal, point: Point) -> int:
    own = _signal_in(_words(point.name))
    parity = parity_of(point.direction) or own.parity
    # A pre-entry signal is the last of the line's.
    is_of_kind = told.kind == point.kind or (told.kind, point.kind) == ("line", "pre_entry")
    # An exit signal is numbered after its track.
    tracks = {*_words(point.track), *own.words[-1:]}
    return (
        4 * _holds_name(told.words, own.words)
        + (0 if not told.kind else 3 if is_of_kind else -3)
        + (0 if not (told.parity and parity) else 1 if told.parity == parity else -3)
        + (told.track in tracks)
    )


def _holds_name(words: Words, name: Words) -> bool:
    """Ч is not Ч2, and 2 is not Ч2 either."""
    padded = ["", *words, ""]
    return bool(name) and any(
        padded[at : at + len(name)] == name
        and (name[-1].isdigit() or not padded[at + len(name)].isdigit())
        and not (name[0].isdigit() and SIGNAL.fullmatch(padded[at - 1]))
        for at in range(1, len(padded) - len(name))
    )
