from datetime import date
from itertools import permutations

import pytest

from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.register import revise_point
from maintenance.registry.nominal import installed_on, spec_on

REVISIONS = [(date(2001, 1, 1), {"b-c": "1.50"}), (date(2002, 1, 1), {"a-d": "20"}), (None, {"a-b": "5"})]


@pytest.mark.slow
@pytest.mark.parametrize("revisions", list(permutations(REVISIONS)))
def test_nominal_data_depend_on_dates_and_not_on_the_order_of_entry(make_point, engineer, revisions):
    point = make_point("unswitched")
    for day, lengths in revisions:
        revise_point(by=engineer, point=point, effective_on=day, basis="Пр. 1", changes={"lengths": lengths})
    days = [date(1960, 1, 1), date(2000, 12, 31), date(2001, 1, 1), date(2002, 1, 1)]
    assert [" ".join(map(str, spec_on(point, day).lengths.values())) for day in days] == [
        "5 3.28 12.40",
        "5 3.28 12.40",
        "5 1.50 12.40",
        "5 1.50 20",
    ]


def test_a_replaced_generator_changes_the_serial_number_and_never_the_code(point, mechanic):
    def replace(day, serial):
        entry = EventEntry(point=point, kind="generator", occurred_on=day, serial=serial)
        return record_event(by=mechanic, entry=entry)

    replace(date(2025, 1, 10), "А-1")
    assert replace(date(2025, 2, 3), "Б-2").body["removed_serial"] == "А-1"
    point.refresh_from_db()
    generator = installed_on(point, date(2025, 2, 3)).generators[0]
    assert (generator.serial, generator.code) == ("Б-2", "412")
    assert spec_on(point, date(2025, 2, 3)).generators[0].serial is None
