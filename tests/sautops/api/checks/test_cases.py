import pytest

from tests.support.cases import cases_of, play

pytestmark = pytest.mark.slow

CASE_FILES = ["cards-4-5", "records", "cards-1-2-3-6", "schedule", "feed", "tools"]


@pytest.mark.parametrize("case", cases_of(CASE_FILES))
def test_rest_gives_the_answers_worked_out_from_the_regulation(api, root, case):
    play(api(root), case)


@pytest.mark.parametrize(
    "step",
    [
        {"cards": [4, 5]},
        {"judge": 5, "fails": ["supply_v"]},
        {"judge": 5, "set": {"supply_v": "190"}},
        {"record": 5, "set": {"supply_v": "abc"}, "refused": "g1.code"},
        {"due": {"5": None}},
        {"status": {"5": "ok"}, "on": "2025-01-01"},
        {"history": 1},
        {"passport": [], "lacks": ["Озёрная"]},
    ],
)
def test_the_runner_notices_a_wrong_answer(api, root, step):
    with pytest.raises(AssertionError):
        play(api(root), {"name": "wrong", "point": "coded", "steps": [step]})
