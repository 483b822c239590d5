import pytest

from maintenance.norms import units

SPANS = {
    "VOLT": (0, 1000),
    "METRE": (0, 1000),
    "LOOP_METRE": (0, 200),
    "SIGNED_METRE": (-10_000, 10_000),
    "ROUTE_METRE": (0, 10_000),
    "CENTIMETRE": (0, 1000),
    "MILLIMETRE": (0, 2000),
    "SECOND": (0, 3600),
    "PERCENT": (0, 100),
    "DIVISION": (0, 100),
    "MICROFARAD": (0, 100),
    "OHM": (0, 100_000_000),
    "KILOHERTZ": (0, 100),
    "KILOMETRE": (0, 99_999),
    "KILOMETRE_PER_HOUR": (0, 1000),
    "PER_MILLE": (-1000, 1000),
}


@pytest.mark.parametrize("name", [name for name, unit in vars(units).items() if isinstance(unit, units.Unit)])
def test_what_an_instrument_could_show(name):
    unit = getattr(units, name)
    assert (unit.least, unit.most) == SPANS[name]
