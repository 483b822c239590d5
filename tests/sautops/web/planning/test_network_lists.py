"""What someone who sees every district asks for does not read the whole history."""

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.checks.models import Unreviewed
from maintenance.planning.review import countersign
from tests.support.examples import record
from tests.support.ledger import amend, void
from tests.support.transfers import verify


@pytest.fixture
def waiting(point, mechanic, supervisor):
    first, signed, voided, amended = (record(mechanic, point, 5, f"2025-03-0{day}") for day in range(1, 5))
    countersign(by=supervisor, records=[signed])
    void(mechanic, voided)
    record(mechanic, point, 5, "2024-03-01", copied=True)
    return [first, amend(mechanic, amended, point), record(mechanic, point, 4, "2025-03-05")]


def test_the_review_list_counts_what_waits_and_verify_sees_a_record_taken_off_it(client, root, waiting):
    client.force_login(root)
    counts = [client.get(f"/review/?limit=1{more}").context["listing"]["count"] for more in ("", "&card=5")]
    assert counts == [3, 2]
    verify()
    mark = Unreviewed.objects.filter(record=waiting[0])
    for spoil in (lambda: mark.update(day="2020-01-01"), mark.delete):
        spoil()
        with pytest.raises(CommandError):
            verify()


@pytest.mark.parametrize("address", ["/review/?limit=1", "/records/?card=5&limit=1"])
def test_no_query_searches_the_ledger_by_type_alone(client, root, waiting, address):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL reads a table of a few rows whole.")
    client.force_login(root)
    with CaptureQueriesContext(connection) as queries:
        client.get(address)
    of_the_ledger = [query["sql"] for query in queries if '"checks_entry"' in query["sql"]]
    with connection.cursor() as cursor:
        plans = [
            row[-1] for sql in of_the_ledger for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}").fetchall()
        ]
    assert plans and not [step for step in plans if step.endswith("(type=?)") or "SCAN checks_entry" in step]
