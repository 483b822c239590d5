"""The upgrade brings what a release derived to today's rules, and leaves its ledgers as they are."""

import json
import zipfile
from pathlib import Path
from uuid import UUID

import pytest

from tests.support.installation import Installation

HERE = Path(__file__).parent
BACKUP = HERE / "slips-0.1.0.zip"


def rows_of(backup, table):
    with zipfile.ZipFile(backup) as archive:
        names, *rows = map(json.loads, archive.read(f"tables/{table}.ndjson").splitlines())
    return [dict(zip(names, row, strict=True)) for row in rows]


@pytest.mark.slow
def test_a_releases_due_dates_defects_and_downtimes_are_brought_to_the_new_rules(tmp_path):
    sautops, upgraded = Installation(tmp_path / "data"), tmp_path / "upgraded.zip"

    def run(*arguments):
        done = sautops.run(*arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    for arguments in (["restore", BACKUP], ["verify", "--against", BACKUP], ["backup", upgraded]):
        run(*arguments)
    assert rows_of(upgraded, "checks_entry") == rows_of(BACKUP, "checks_entry")

    found = json.loads(run("shell", "-v0", "-c", (HERE / "read_slips.py").read_text("utf-8")))
    due = found.pop("due")
    assert [due[name] for name in ("late revision 4", "timed ahead 5", "renewed 5")] == [
        "2025-03-01",
        "2025-03-10",
        "2025-09-04",
    ]
    second = str(UUID(rows_of(BACKUP, "checks_defect")[1]["uuid"]))
    assert found == {
        "defects": ["open", "merged", "closed", "retired"],
        "merged": [second, "2025-03-03", "Заказан трансформатор", 1],
        "back on": {"retired": "2025-06-03", "renewed": None, "rewired": None},
        "cases": {"retired": "retired", "renewed": "completed", "rewired": "installed"},
        "put in": dict.fromkeys("123", "2025-06-02"),
        "indicator": "stock",
        "after withdrawals": {"rows": [[5]], "planned serial": "2", "by hand": "open", "orders": [[1]]},
    }
    run("verify", "--against", BACKUP)
