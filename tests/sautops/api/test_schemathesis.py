"""Schemathesis against a live server with data. FUZZ_EXAMPLES=200 makes it a long run."""

import os
import re

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode, checks

from maintenance.accounts.tokens import issue_token
from tests.support.rest import API

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "6"))
SEED = 2026
checks.load_all_checks()
CHECKS = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


def real_ids(operation, call):
    pattern = re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", operation.path)
    return re.fullmatch(pattern, API + call.path.partition("?")[0]).groupdict()


def partly_sound(case, call, chance):
    """A request made up whole is refused at its first id, so most keep only a part of what was generated."""
    if call is None or chance.random() < 0.2:
        return case
    case.path_parameters = real_ids(case.operation, call)
    if case.query:
        kept = chance.choice(sorted(case.query))
        case.query = {kept: case.query[kept]}
    if call.body and isinstance(case.body, dict):
        made_up = chance.sample(sorted(case.body), min(len(case.body), chance.randint(1, 2)))
        sound = {key: value for key, value in call.body.items() if key != "id"}
        case.body = case.body | sound | {key: case.body[key] for key in made_up}
    return case


def statuses_of(operation, call, session):
    statuses = set()

    @seed(SEED)
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(
        st.one_of(operation.as_strategy(mode) for mode in GenerationMode), st.randoms(use_true_random=True)
    )
    def attempt(case, chance):
        response = partly_sound(case, call, chance).call_and_validate(session=session, checks=CHECKS)
        statuses.add(response.status_code)

    attempt()
    return statuses


def test_no_request_gives_a_500_or_an_answer_outside_the_schema(live_server, calls, root):
    schema = schemathesis.openapi.from_url(f"{live_server.url}{API}schema/")
    schema.config.generation.update(with_security_parameters=False)
    operations = {
        result.ok().definition.raw["operationId"]: result.ok() for result in schema.get_all_operations()
    }
    statuses, failures = set(), {}
    with requests.Session() as session:
        session.headers["Authorization"] = f"Bearer {issue_token(by=root, owner=root, name='test')}"
        # On a connection that is kept open, the test server adds 40 ms to each answer.
        session.headers["Connection"] = "close"
        for name, operation in operations.items():
            try:
                statuses |= statuses_of(operation, calls.get(name), session)
            except BaseExceptionGroup as found:
                failures[name] = "\n".join(map(str, [found, *found.exceptions]))
    assert not failures, "\n\n".join(f"{name}: {found}" for name, found in failures.items())
    assert statuses >= {200, 201, 400, 404} and 401 not in statuses


def test_an_address_that_no_route_has_is_refused_in_json(api, reader):
    response = api(reader).get(API + "points/null/")
    assert (response.status_code, response.json()) == (404, {"detail": "Страница не найдена."})


def test_a_query_of_too_many_fields_is_refused_in_json(api, reader):
    response = api(reader).get(API + "points/?" + "a&" * 4000)
    assert (response.status_code, list(response.json())) == (400, ["body"])
