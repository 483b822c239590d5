"""The limits of nominal data, from both sides."""

import pytest

from maintenance.norms.problems import Invalid
from tests.maintenance.norms.test_spec import GENERATOR, GROUP, ROUTE
from tests.support.examples import example_spec


def is_accepted(example, changes):
    try:
        example_spec(example, **changes)
    except Invalid:
        return False
    return True


def generator(**changes):
    return "coded", {"generators": [GENERATOR | changes], "routes": []}


def generators(slots, **route):
    return "coded", {"generators": [GENERATOR | {"slot": slot} for slot in slots], "routes": [ROUTE | route]}


def route(**changes):
    return "coded", {"routes": [ROUTE | changes]}


def group(**changes):
    return "pre_entry", {"groups": [GROUP | changes]}


def numbered(row, count):
    return [row | {"no": number + 1} for number in range(count)]


WHOLE_NUMBERS = {
    "section": (lambda n: ("coded", {"section_length_m": n}), 1, 100_000),
    "length in dm": (lambda n: ("coded", {"lengths": {"loop": n / 10}}), 1, 1000),
    "slot": (lambda n: generator(slot=n), 1, 8),
    "type": (lambda n: generator(type_no=n), 0, 99),
    "number": (lambda n: generator(number=n), 0, 9999),
    "serial's length": (lambda n: generator(serial="1" * n), None, 40),
    "model's length": (lambda n: generator(model="ГПУ".ljust(n, "-")), None, 60),
    "route": (lambda n: route(no=n), 1, 999),
    "route's generator": (lambda n: generators([1, 8], generator=n), 1, 8),
    "message": (lambda n: route(message=n), 0, 15),
    "route's name": (lambda n: route(name="я" * n), None, 200),
    "aspect": (lambda n: route(aspect="я" * n), None, 60),
    "routes": (lambda n: ("coded", {"routes": numbered(ROUTE, n)}), None, 200),
    "group": (lambda n: group(no=n), 1, 99),
    "groups": (lambda n: ("pre_entry", {"groups": numbered(GROUP, n)}), None, 20),
    "variants": (lambda n: group(routes=["«З»"] * n), 1, 30),
    "variant's length": (lambda n: group(routes=["я" * n]), None, 200),
    "relays": (lambda n: ("coded", {"delay_relays": [f"Р{one}" for one in range(n)]}), 1, 16),
    "relay's name": (lambda n: ("coded", {"delay_relays": ["Р" * n]}), None, 20),
}


@pytest.mark.parametrize("limit", WHOLE_NUMBERS)
def test_a_limit_is_accepted_and_the_next_value_refused(limit):
    point_with, least, most = WHOLE_NUMBERS[limit]
    tried = {most: True, most + 1: False} | ({} if least is None else {least: True, least - 1: False})
    assert {value: is_accepted(*point_with(value)) for value in tried} == tried


def test_a_stretch_with_no_frequency_is_left_out():
    example, changes = group(frequencies={"a-d": ["19,6"], "a-b": []})
    assert example_spec(example, **changes).groups[0].frequencies == {"a-d": ("19.6",)}
