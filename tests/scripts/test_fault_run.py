import pytest

from scripts.fault_run import disk
from scripts.fault_run.client import new_check
from scripts.fault_run.counting import count_doubled, count_lost


def test_a_confirmed_record_that_is_missing_or_changed_is_lost():
    kept, missing, changed = confirmed = [new_check(1) for _ in range(3)]
    assert count_lost(confirmed, [record | {"verdict": "pass"} for record in confirmed]) == 0
    assert count_lost(confirmed, [kept, changed]) == 1
    assert count_lost(confirmed, [kept, missing, changed | {"readings": {}}]) == 1


def test_a_copy_under_any_id_and_a_second_amendment_are_doubles():
    record = new_check(1)
    first, second = (new_check(1, amends=record["id"]) for _ in range(2))
    assert count_doubled([record, first]) == 0
    assert count_doubled([record, record | {"id": "another"}]) == 1
    assert count_doubled([record, first, second]) == 1


def test_a_directory_that_is_not_a_disk_of_its_own_is_never_filled(tmp_path):
    (tmp_path / "ballast").mkdir()
    with pytest.raises(RuntimeError, match="will not be filled"):
        disk.fill(tmp_path)
