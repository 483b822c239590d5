import pytest

from tests.support.rest import API


@pytest.mark.slow
def test_write_with_an_old_tag_saves_nothing(api, engineer, point):
    client, at = api(engineer), f"{API}points/{point.pk}/"
    tag = client.get(at)["ETag"]
    changed = client.patch(at, {"track": "1"}, HTTP_IF_MATCH=f"W/{tag}")
    assert (changed.status_code, changed["ETag"]) == (200, client.get(at)["ETag"])
    assert client.patch(at, {"track": "2"}, HTTP_IF_MATCH=tag).status_code == 412
    assert client.get(at).json()["track"] == "1"
    assert client.patch(at, {"track": "3"}, HTTP_IF_MATCH="*").status_code == 200
    assert client.patch(at, {"track": "4"}).status_code == 200


@pytest.mark.slow
@pytest.mark.parametrize("read", ["", "nominals/"])
def test_revision_dated_ahead_changes_the_tag(api, engineer, point, read):
    client, at = api(engineer), f"{API}points/{point.pk}/"
    tag = client.get(at + read)["ETag"]
    bodies = [{"effective_on": "2100-01-01", "basis": "Приказ", "lengths": {"loop": m}} for m in (7, 8)]
    answers = [client.post(f"{at}nominals/", body, HTTP_IF_MATCH=tag) for body in bodies]
    assert [answer.status_code for answer in answers] == [201, 412]


def test_tag_tells_a_stranger_nothing(api, stranger, point):
    assert api(stranger).patch(f"{API}points/{point.pk}/", {}, HTTP_IF_MATCH='"x"').status_code == 404


def test_schema_describes_the_tag_and_the_warnings(schema, operations):
    assert "ETag" in operations["read_point"]["responses"]["200"]["headers"]
    assert "412" in operations["revise_point"]["responses"]
    assert "If-Match" in [parameter["name"] for parameter in operations["change_point"]["parameters"]]
    assert "warnings" in schema["components"]["schemas"]["PointData"]["properties"]
