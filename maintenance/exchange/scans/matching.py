"""Which point a scan belongs to, by its folders and its name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from maintenance.accounts.models import District
from maintenance.base.keys import search_key, words_of
from maintenance.registry.details import label_of
from maintenance.registry.models import Point

Words = tuple[str, ...]
EXTENSION = re.compile(r"\.(?:pdf|jpe?g|png|webp|tiff?|zip|docx?|xlsx?)$", re.IGNORECASE)
# A copy's number, as Windows adds it.
COPY = re.compile(r" ?\(\d+\)$")
# These may stand between a station and its point.
BETWEEN = set(words_of("точка точки САУТ т паспорт паспорта скан сканы"))
STATION_WORDS = BETWEEN | set(words_of("ст станция станции"))
# After a point's name anything else may be the rest of another point's name: Ч1 is not Ч1 А, nor Ч1-2.
AFTER = BETWEEN | set(words_of("стр страница лист листы часть том копия обложка табл таблица page scan"))
YEAR = re.compile(r"(?:19|20)\d\d")


def _glued(words: Sequence[str]) -> str:
    """`Вх.Н` and `ВхН` are one name; `Ч1-2` and `Ч12` are two."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words))


class Matcher:
    def __init__(self, district: District) -> None:
        points = district.points.select_related("station").order_by("station__sort_key", "sort_key", "pk")
        self.points = list(points.filter(withdrawn=False))
        self.stations: dict[str, dict[str, list[Point]]] = defaultdict(lambda: defaultdict(list))
        self._by_label: dict[str, list[Point]] = defaultdict(list)
        self._by_id = {str(point.pk): point for point in self.points}
        for point in self.points:
            self.stations[_glued(words_of(point.station.name))][_glued(words_of(point.name))].append(point)
            for label in {search_key(point.full_name), search_key(label_of(point))}:
                self._by_label[label].append(point)
        self._longest = max((len(words_of(point.full_name)) for point in self.points), default=0) + 2

    def named(self, label: str) -> Point | None:
        """By its id, or as `label_of` has it."""
        found = _in_service_first(self._by_label.get(search_key(label), []))
        return self._by_id.get(label) or (found[0] if len(found) == 1 else None)

    def candidates(self, name: str) -> list[Point]:
        """One if the name is clear, none if it names no point, and several if it could be any of them."""
        stem = EXTENSION.sub("", name)
        # The number in brackets may be a point's own.
        bracketed = (point for point in self._in(stem) if COPY.search(point.name))
        return list(dict.fromkeys([*self._in(COPY.sub("", stem)), *bracketed]))

    def _in(self, path: str) -> Iterator[Point]:
        parts = [tuple(words_of(part)) for part in path.split("/")]
        for index in range(len(parts)):
            yield from self._from(parts[index:])

    def _from(self, parts: Sequence[Words]) -> Iterator[Point]:
        """Points whose station is named in the first of these parts of a path."""
        words = parts[0]
        for start in range(len(words)):
            for end in range(start + 1, min(len(words), start + self._longest) + 1):
                if points := self.stations.get(_glued(words[start:end])):
                    yield from self._points_in([words[end:], *parts[1:]], points)
            # Any other word may begin the name of another station: Новая Озёрная is not Озёрная.
            if words[start] not in STATION_WORDS and not words[start].isdigit():
                break

    def _points_in(self, parts: Sequence[Words], points: dict[str, list[Point]]) -> list[Point]:
        """The first part that says anything must name the point. A later one may dispute it."""
        parts = [words for words in parts if not set(words) <= BETWEEN and not YEAR.fullmatch("".join(words))]
        named = [self._point_at(words, points) for words in parts]
        if not named or not named[0]:
            return []
        # Pages are often only numbered, and so are some points.
        return [*named[0], *(point for later in named[1:] for point in later if not point.name.isdigit())]

    def _point_at(self, words: Words, points: dict[str, list[Point]]) -> list[Point]:
        for start in range(len(words)):
            for end in range(min(len(words), start + self._longest), start, -1):
                is_whole = end == len(words) or words[end] in AFTER or YEAR.fullmatch(words[end])
                if is_whole and (found := points.get(_glued(words[start:end]))):
                    return _in_service_first(found)
            if words[start] not in BETWEEN:
                break
        return []


def _in_service_first(points: list[Point]) -> list[Point]:
    return [point for point in points if not point.retired_on] or points
