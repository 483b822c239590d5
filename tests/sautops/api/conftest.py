import pytest
from drf_spectacular.generators import SchemaGenerator

from tests.support.examples import record
from tests.support.lifecycle import lifecycle_calls
from tests.support.reports import report_calls
from tests.support.rest import sound_calls
from tests.support.rest_checks import checks_calls
from tests.support.rest_corrections import correction_calls
from tests.support.rest_passports import passport_calls
from tests.support.rest_people import people_calls
from tests.support.rest_plans import plan_calls
from tests.support.rest_review import supervision_calls
from tests.support.transfers import transfer_calls


@pytest.fixture
def calls(point, mechanic, root):
    """By operation id. The point has a pass that names `mechanic`, and a later failure that he entered."""
    record(root, point, 5, "2025-01-10", performed_by=[mechanic.login])
    found = sound_calls(point, record(mechanic, point, 5, "2025-03-03", {"supply_v": "190"}, at="09:00"))
    found |= checks_calls(point, mechanic)
    found |= plan_calls(point, mechanic)
    found |= supervision_calls(point)
    found |= passport_calls(point, mechanic)
    found |= report_calls(point.district, root)
    found |= lifecycle_calls(point, mechanic)
    found |= correction_calls(point, found)
    found |= transfer_calls(point)
    found |= people_calls(point.district)
    return found


@pytest.fixture(scope="session")
def schema():
    return SchemaGenerator().get_schema(public=True)


@pytest.fixture(scope="session")
def operations(schema):
    return {op["operationId"]: op for methods in schema["paths"].values() for op in methods.values()}


@pytest.fixture
def post(api):
    return lambda user, path, **body: api(user).post(f"/api/v1/{path}", body)
