"""What follows from the traits that the cards declare."""

from dataclasses import replace

import pytest

from maintenance.norms import cards
from maintenance.norms.cards import CARDS, Card, by_number
from maintenance.norms.words import phrase


def test_traits_give_the_regulations_lists():
    assert cards.RIDE_CARDS == (2, 3)
    assert cards.TRACK_CARDS == cards.PASSPORT_CARDS == (1, 4, 5, 6)
    assert cards.WORK_ORDER == (1, 4, 6, 5)


def test_card_that_declares_nothing_is_done_at_every_point_and_never_falls_due():
    card = Card(9, phrase("Earthing"), "", CARDS[4].steps)
    assert card.applies(None)
    assert (card.months, card.soon_days, card.due_after) == (None, 14, ())
    assert not (card.from_train or card.in_passport or card.is_section_2)


def test_cards_are_ordered_by_number_and_one_met_twice_counts_once():
    twelve, nine = replace(CARDS[4], number=12), replace(CARDS[4], number=9)
    assert list(by_number([twelve, nine, twelve]).items()) == [(9, nine), (12, twelve)]


@pytest.mark.parametrize(
    ("traits", "complaint"),
    [
        ({"number": 4}, "Two cards have the number 4"),
        ({"number": 7}, "Two cards have the number 7"),
        ({"number": 0}, "start from 1"),
        ({"months": 0}, "start from 1"),
        ({"soon_days": 0}, "start from 1"),
        ({"due_after": ("rails",)}, "rails"),
        ({"guide": None}, "no guide"),
    ],
)
def test_slip_in_a_card_is_refused_at_start(traits, complaint):
    with pytest.raises(ValueError, match=complaint):
        by_number([*cards.SHEETS.values(), replace(CARDS[4], **{"number": 9} | traits)])


def test_period_and_warning_may_be_as_short_as_one():
    card = replace(CARDS[4], months=1, soon_days=1)
    assert (card.months, card.soon_days) == (1, 1)
