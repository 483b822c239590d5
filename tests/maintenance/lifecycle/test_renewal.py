from decimal import Decimal
from uuid import uuid4

import pytest

from maintenance.checks import integrity
from maintenance.lifecycle.candidates import candidates, progress
from maintenance.lifecycle.renewal import open_renewal, take_step
from maintenance.lifecycle.renewal_design import installation_of, read_design
from maintenance.lifecycle.workshop import add_unit, move_unit
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.examples import example_spec, record
from tests.support.ledger import generators
from tests.support.lifecycle import DAY, DESIGN, approved_case, check, switch


@pytest.fixture
def old(make_point):
    return make_point("uncoded")


def refused(write, **arguments):
    with pytest.raises(Invalid) as refusal:
        write(**arguments)
    return list(refusal.value.problems)


def test_the_conditions_that_forbid_a_renewal(old, make_point, engineer):
    about = {"by": engineer, "id": uuid4(), "ground": "life"}
    assert refused(open_renewal, point=old, cabinet_or_cable=True, from_reserve=True, **about) == [
        "cabinet_or_cable",
        "from_reserve",
    ]
    assert refused(open_renewal, point=make_point(name="Ч"), **about) == ["point"]
    open_renewal(point=old, **about)
    assert refused(open_renewal, point=old, **about | {"id": uuid4()}) == ["point"]


def test_a_step_out_of_order_names_the_next_one(old, engineer):
    case = open_renewal(by=engineer, id=uuid4(), point=old, ground="life")
    with pytest.raises(Invalid, match="Ведомость"):
        take_step(by=engineer, case=case, step="database", day=DAY, document="1")


def test_a_new_design_needs_its_approvals_again(old, engineer):
    case = take_step(by=engineer, case=approved_case(engineer, old), step="designed", day=DAY, design=DESIGN)
    switch(engineer, old, off=True, hour=3)
    assert refused(take_step, by=engineer, case=case, step="installed", day=DAY, serials=["1"]) == ["step"]


def test_a_written_off_generator_is_refused_at_the_rewiring(old, engineer, district):
    unit = add_unit(by=engineer, district=district, kind="generator", model="ГПУ-САУТ-ЦМ-Ш1", serial="1")
    move_unit(by=engineer, id=uuid4(), unit=unit, type="written_off", day=DAY)
    step = {"by": engineer, "case": approved_case(engineer, old), "day": DAY}
    switch(engineer, old, off=True, hour=3)
    assert refused(take_step, step="installed", serials=["1"], **step) == ["serials"]


def test_the_rewiring_names_a_generator_that_stands_on_another_point(old, engineer, make_point):
    make_point(name="Ч", generators=generators(model="ГПУ-САУТ-ЦМ-Ш1", serial="77"))
    step = {"by": engineer, "case": approved_case(engineer, old), "day": DAY}
    switch(engineer, old, off=True, hour=3)
    with pytest.raises(Invalid, match=r"77\. Прибор стоит на точке Озёрная, Ч"):
        take_step(step="installed", serials=["77"], **step)


def test_it_completes_only_switched_off_and_past_section_2(old, engineer):
    record(engineer, old, 5, "2025-03-03")
    step = {"by": engineer, "case": approved_case(engineer, old), "day": DAY}
    assert refused(take_step, step="installed", serials=["1"], **step) == ["step"]
    switch(engineer, old, off=True, hour=3)
    take_step(step="installed", serials=["1"], **step)
    assert refused(take_step, step="completed", **step) == ["step"]
    check(engineer, old, 7)
    take_step(step="completed", **step)
    assert refused(take_step, step="telegram", document="№ 5", **step) == ["step"]
    switch(engineer, old, off=False, hour=9)
    take_step(step="telegram", document="№ 5", **step)

    point = Point.objects.get(pk=old.pk)
    spec = spec_on(point, DAY)
    assert (spec.is_coded, point.system, spec.lengths) == (True, "c", {"loop": Decimal("9.00")})
    assert {1, 4, 5} & {due.card for due in point.dues.filter(due_on__lte=DAY)} == {5}
    assert list(progress(engineer).values_list("modern", "older", "refitted")) == [(0, 1, 1)]
    assert list(integrity.all_faults()) == []


def test_a_long_kept_loop_goes_on_the_second_output_and_message_8_on_a_second_generator():
    routes = [{"name": "на I путь", "message": 1}, {"name": "на 9 путь", "message": 8}]
    design = read_design(DESIGN | {"kept_length_m": "21.17", "routes": routes}, example_spec("uncoded"))
    first, second = (dict(rows) for rows in installation_of(design).terminals.values())
    assert (first["Вых. 2"], first["Код 1"], second["Код 8"]) == (22, 52, 51)
    assert "Вых. 1" not in first


@pytest.mark.parametrize(
    "change", [{"length_m": "9.5"}, {"length_m": "8.7"}, {"kept_length_m": "20"}, {"routes": []}]
)
def test_a_design_against_the_text_is_refused_at_its_field(change):
    assert refused(read_design, data=DESIGN | change, old=example_spec("uncoded")) == list(change)


def test_candidates_come_from_the_data(old, make_point, engineer):
    make_point("programmable", commissioned_on=str(engineer.district.today()))
    make_point(name="Ч")
    assert [(p.pk, p.has_life, p.has_many_loops, p.has_unification) for p in candidates(engineer)] == [
        (old.pk, True, True, False)
    ]
    open_renewal(by=engineer, id=uuid4(), point=old, ground="life")
    assert not candidates(engineer).exists()
