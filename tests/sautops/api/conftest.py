import pytest
from drf_spectacular.generators import SchemaGenerator

from tests.support.examples import record
from tests.support.rest import sound_calls


@pytest.fixture
def calls(point, mechanic):
    """By operation id. The point has a pass, and a later failure that `mechanic` entered."""
    record(mechanic, point, 5, "2025-01-10")
    return sound_calls(point, record(mechanic, point, 5, "2025-03-03", {"supply_v": "190"}, at="09:00"))


@pytest.fixture(scope="session")
def schema():
    return SchemaGenerator().get_schema(public=True)


@pytest.fixture(scope="session")
def operations(schema):
    return {op["operationId"]: op for methods in schema["paths"].values() for op in methods.values()}
