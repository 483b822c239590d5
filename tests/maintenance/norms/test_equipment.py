from datetime import date

import pytest

from maintenance.norms.equipment import bench_due_on, life_ends_on, rewrite_due_on


def day(text):
    return text and date.fromisoformat(text)


def test_a_bench_check_is_due_5_years_after_the_last():
    assert bench_due_on(day("2020-03-10")) == day("2025-03-10")
    assert bench_due_on(None) is None


def test_only_the_older_generators_have_a_life_of_10_years():
    ends = [life_ends_on(family, day("2010-03-10")) for family in ("uncoded", "programmable", "coded", None)]
    assert ends == [day("2020-03-10"), day("2020-03-10"), None, None]
    assert life_ends_on("uncoded", None) is None


# 10,000 hours are 416 whole days, which from 1 January 2021 end on 21 February 2022.
@pytest.mark.parametrize(
    ("written_on", "in_service", "due_on"),
    [
        pytest.param("2021-01-01", [("2020-01-01", None)], "2022-02-21", id="from the writing"),
        pytest.param("2020-01-01", [("2021-01-01", None)], "2022-02-21", id="from the installation"),
        pytest.param(None, [("2021-01-01", "2022-02-21")], "2022-02-21", id="removed on the last day"),
        pytest.param(None, [("2021-01-01", "2022-02-20")], None, id="removed a day before"),
        pytest.param(None, [(None, None)], None, id="no date to count from"),
        pytest.param(
            "2021-01-01", [("2021-02-11", None), (None, "2021-02-01")], "2022-03-03", id="ten days off"
        ),
        pytest.param(
            "2021-01-01", [("2020-01-01", "2020-06-01"), ("2021-01-01", None)], "2022-02-21", id="older stay"
        ),
    ],
)
def test_a_code_is_rewritten_after_10000_hours_in_service(written_on, in_service, due_on):
    spans = [(day(since), day(until)) for since, until in in_service]
    assert rewrite_due_on(day(written_on), spans) == day(due_on)
