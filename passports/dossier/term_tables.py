"""The matrix of points and cards, and every lateness in it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from maintenance.checks.models import Outcome
from maintenance.norms.cards import CARDS
from maintenance.norms.words import show
from maintenance.planning.models import Term
from passports.dossier.blocks import Block, Row, Text, alarming, cell, name_of, numbered, row
from passports.dossier.evidence import Evidence

# A row is never split between pages, and a landscape page has room for a few more.
MOST_LINES_IN_A_ROW = 24
LEGEND = (
    "В строке: срок / дата выполнения. Полужирным и знаком (!) отмечена просрочка; знаком * — проверка, "
    "оформленная не полностью (раздел 3). «Без срока» — проверка, которой не был назначен срок: первая или "
    "повторная. «Далее» — первый срок после учтённых. Прочерк: ни срока, ни проверки."
)
LATENESS_COLUMNS = {
    "№": "no",
    "Точка": "point",
    "Карта": "prose",
    "Срок": "day",
    "Выполнено": "word",
    "Просрочка, сут.": "word",
}

# A point's id and a card.
Place = tuple[int, int]


class Line(NamedTuple):
    day: date
    text: Text


def term_blocks(evidence: Evidence) -> list[Block]:
    columns = {"Точка": "point"} | {f"Карта № {number}": "terms" for number in CARDS}
    missed = [term for term in evidence.terms if not term.on_time]
    return [
        Block(
            "Сроки по точкам и картам", columns, list(_matrix(evidence)), "Точек в эксплуатации нет.", LEGEND
        ),
        Block(
            "Сроки, нарушенные в периоде",
            LATENESS_COLUMNS,
            _latenesses(evidence, missed),
            empty="Нарушенных сроков нет.",
            note="Срок, пришедшийся на время, когда точка была выключена, нарушенным не считается.",
        ),
        Block(
            "Просрочка, перешедшая из прошлого периода",
            LATENESS_COLUMNS,
            _latenesses(evidence, evidence.inherited_terms),
            note="Эти сроки истекли до начала периода и в число его сроков не входят.",
        ),
        Block(
            "Прочая просрочка",
            LATENESS_COLUMNS,
            _latenesses(evidence, evidence.uncounted_terms),
            note="Точка включена с уже истёкшим сроком или выведена из эксплуатации с невыполненной "
            "проверкой. В число сроков периода это не входит.",
        ),
    ]


def _latenesses(evidence: Evidence, terms: Sequence[Term]) -> list[Row]:
    return numbered(
        row(
            name_of(evidence.all_points[term.point_id]),
            CARDS[term.card],
            term.due_on,
            term.done_on or alarming(f"не выполнено на {show(evidence.owed_until(term))}"),
            evidence.days_late(term),
        )
        for term in terms
    )


def _lines(evidence: Evidence) -> dict[Place, list[Line]]:
    passes = [record for record in evidence.standing if record.outcome == Outcome.PASS]
    incomplete = {(one.point_id, one.card, one.day) for one in passes if one.pk in evidence.omissions}
    lines, ended = defaultdict(list), set()

    def done(point_id: int, card: int, day: date) -> str:
        return show(day) + "*" * ((point_id, card, day) in incomplete)

    for term in [*evidence.inherited_terms, *evidence.terms, *evidence.uncounted_terms]:
        outcome = done(term.point_id, term.card, term.done_on) if term.done_on else "не вып."
        words = f"{show(term.due_on)} / {outcome}"
        text = Text(words) if term.on_time else alarming(f"{words} (!)")
        lines[term.point_id, term.card].append(Line(max(term.decided_on, evidence.since), text))
        ended.add((term.point_id, term.card, term.done_on))
    for record in passes:
        if record.card in CARDS and (check := (record.point_id, record.card, record.day)) not in ended:
            lines[record.point_id, record.card].append(Line(record.day, Text(f"без срока / {done(*check)}")))
            ended.add(check)
    return {place: sorted(own, key=lambda line: line.day) for place, own in lines.items()}


def _what_follows(evidence: Evidence, place: Place) -> list[Text]:
    if day := evidence.next_terms.get(place):
        return [Text(f"далее: {show(day)}", "next")]
    due = evidence.dues.get(place)
    if due and due.switched_off:
        return [Text("точка выключена", "next")]
    return [alarming("срок не известен")] if due and due.reason == "unknown" else []


def _matrix(evidence: Evidence) -> Iterator[Row]:
    """A row for each point; where that would be too tall, one for each of its years."""
    lines = _lines(evidence)
    for point in evidence.points:
        own = [lines.get((point.pk, card), []) for card in CARDS]
        if point.project and not any(own):
            continue
        is_tall = max(map(len, own)) >= MOST_LINES_IN_A_ROW
        years: list[int | None] = [None]
        if is_tall:
            years = [*sorted({line.day.year for column in own for line in column})]
        for year in years:
            columns = [[line.text for line in column if year in (None, line.day.year)] for column in own]
            if year == years[-1]:
                for card, column in zip(CARDS, columns, strict=True):
                    column += _what_follows(evidence, (point.pk, card))
            for start in range(0, max(1, *map(len, columns)), MOST_LINES_IN_A_ROW):
                cells = (cell(*column[start : start + MOST_LINES_IN_A_ROW]) for column in columns)
                yield [cell(name_of(point), year and f"{year} г."), *cells]
