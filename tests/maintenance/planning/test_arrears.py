"""What was overdue at the end of a past day is what the list of due dates showed on that day."""

from datetime import UTC, date, datetime

import pytest

from maintenance.checks.register import retire_point
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, event, switching
from tests.support.rest import API, all_rows


@pytest.mark.slow
def test_every_days_overdue_cards_are_known_afterwards(make_point, root, api, time_machine):
    def go_to(day):
        time_machine.move_to(datetime.fromisoformat(day).replace(hour=15, tzinfo=UTC), tick=False)

    def overdue(path, **query):
        return sorted((row["point"], row["card"], row["due_on"]) for row in all_rows(client, path, **query))

    go_to("2026-03-01")
    # Card 2 is due on 1 April, and card 5 on the 10th.
    paper = {"commissioned_on": None, "last_checked": {"2": "2026-03-01", "5": "2026-01-10"}}
    late, off, retired = (make_point(name=name, **paper) for name in "АБВ")
    story = {
        "2026-04-01": lambda day: None,
        "2026-04-02": lambda day: None,
        "2026-04-09": lambda day: switching(root, off, f"{day}T10:00", off=True),
        "2026-04-11": lambda day: record(root, late, 5, day, LOW_SUPPLY),
        "2026-04-13": lambda day: switching(root, off, f"{day}T10:00", off=False),
        "2026-04-14": lambda day: record(root, late, 5, day),
        "2026-04-15": lambda day: event(root, late, "rail", day),
        "2026-04-16": lambda day: retire_point(
            by=root, point=retired, retired_on=date(2026, 4, 16), reason="Снята"
        ),
        "2026-04-20": lambda day: record(root, off, 5, day),
    }
    client, then = api(root), {}
    for day, happens in story.items():
        go_to(day)
        happens(day)
        then[day] = overdue("due/", status="overdue")
    assert [len(rows) for rows in then.values()][:6] == [0, 3, 2, 4, 6, 5]

    for day, rows in {**then, "2026-12-31": then["2026-04-20"]}.items():
        assert overdue("figures/overdue/", until=day) == rows, day
        found = client.get(f"{API}figures/", {"since": "2026-04-01", "until": day}).json()
        assert found["total"]["overdue_at_end"] == found["by_district"][0]["overdue_at_end"] == len(rows)
    assert overdue("figures/overdue/") == then["2026-04-20"]
    assert {row["days"] for row in all_rows(client, "figures/overdue/", until="2026-04-13", card=5)} == {3}
