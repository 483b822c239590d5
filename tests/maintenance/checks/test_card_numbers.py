"""The database takes a record of any card that may come, and of none that cannot."""

from uuid import uuid4

import pytest
from django.db import IntegrityError

from maintenance.checks.models import Entry
from tests.support.ledger import record


def insert_copy(point, mechanic, card):
    entry = Entry.objects.get(pk=record(mechanic, point, 5, "2026-01-15").pk)
    entry.pk, entry.uuid, entry.number, entry.card = None, uuid4(), entry.number + 1, card
    Entry.objects.bulk_create([entry])


def test_database_takes_a_card_of_two_digits(point, mechanic):
    insert_copy(point, mechanic, 12)
    assert point.entries.filter(card=12).count() == 1


@pytest.mark.parametrize("card", [0, None])
def test_database_refuses_a_record_of_no_card(point, mechanic, card):
    with pytest.raises(IntegrityError, match="record_is_judged"):
        insert_copy(point, mechanic, card)
