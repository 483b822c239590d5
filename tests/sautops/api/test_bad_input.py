"""No input gives a 500. The test client raises whatever a view lets out."""

import json
import os
import random
import re
from itertools import product
from urllib.parse import quote

import pytest
from django.db import transaction

from tests.support.examples import EXAMPLES, good_readings
from tests.support.lifecycle import LIFECYCLE_WRITES
from tests.support.rest import API, Call, in_batches
from tests.support.rest_corrections import CORRECTION_WRITES
from tests.support.rest_people import PEOPLE_WRITES
from tests.support.rest_review import PERFORMERS_WRITES

pytestmark = pytest.mark.slow

SEED = 720
BAD_TEXTS = ["", " ", "\x00", "a\x00b", "\ud800", "я" * 3000, "-1", "²", "٣", "NaN", "1e999", "9" * 30]
BAD_TEXTS += [
    "9" * 5000,
    "%s %(a)s {0}",
    "../..",
    "'\"<b>",
    "0001-01-01",
    "9999-12-31",
    "2025-02-30",
    "24:00",
]
BAD_TEXTS += ["1960-01-01", "2200-01-01"]
BAD_VALUES = [*BAD_TEXTS, None, True, False, 0, -1, 1.5, 2**31, 2**63, 10**400, 1e308, -1e-308]
BAD_VALUES += [[], {}, [None], [[]], [{}], ["\ud800"], {"\x00": 1}, {"\ud800": "\ud800"}]
# Each field gets a seeded sample of the bad values: larger at the top level, and all of them in a long run.
TOP_SAMPLE, SAMPLE = (len(BAD_VALUES),) * 2 if "FUZZ_EXAMPLES" in os.environ else (14, 4)
WRITES = ["create_district", "create_station", "create_point", "change_point", "revise_point", "evaluate"]
WRITES += ["save_record", "save_records", "void_record"]
WRITES += ["save_event", "save_events", "void_event", "switch_off", "switch_on", "set_period"]
WRITES += ["ask_to_switch_off", "decline_switch_off_request"]
WRITES += ["open_defect", "change_defect", "close_defect", "withdraw_defect"]
WRITES += ["save_trip", "trip_route", "mark_trip", "process_trip", "move_trip", "cancel_trip", "rerun_import"]
WRITES += ["void_import", "change_station", "transfer_station", "retire_point"]
WRITES += ["countersign", "comment_on_record", "mark_read", *PERFORMERS_WRITES]
WRITES += ["make_plan", "assign_work", "move_work", "mark_day", "issue_monthly_report"]
WRITES += ["set_times", "approve_month", "withdraw_approval", "enter_absence", "withdraw_absence"]
WRITES += ["withdraw_postponement", *PEOPLE_WRITES]
WRITES += ["order_bundle", "place_printouts", *LIFECYCLE_WRITES, *CORRECTION_WRITES]
BAD_BODIES = [b"", b"null", b"[]", b"7", b'"a"', b"{", b"\xff\xfe\xfd", b'{"a": NaN}', b"[" * 100_000]
BAD_BODIES += [
    b"[" * 50 + b"]" * 50,
    b"9" * 5000,
    b'{"name": 1e99999999999999999999}',
    b'{"\xed\xa0\x80": 1}',
]


def some(chance, texts):
    return chance.sample(texts, min(SAMPLE, len(texts)))


def places_in(data, path=()):
    items = data.items() if isinstance(data, dict) else enumerate(data[:1]) if isinstance(data, list) else ()
    for key, value in items:
        yield (*path, key)
        yield from places_in(value, (*path, key))


def replaced(data, place, value):
    if not place:
        return value
    copy = data.copy()
    copy[place[0]] = replaced(data[place[0]], place[1:], value)
    return copy


def answer_to(call, client):
    with transaction.atomic():
        response = call.send(client)
        response.getvalue()
        transaction.set_rollback(True)
    assert response.status_code in (200, 201, 202, 400, 404, 409), call
    return response


def test_every_route_with_a_body_is_fuzzed(operations):
    bodies = {
        name: operation.get("requestBody", {}).get("content", ()) for name, operation in operations.items()
    }
    assert {name for name, types in bodies.items() if "application/json" in types} == set(WRITES)


@pytest.mark.parametrize("names", in_batches(WRITES, 6), ids=min)
def test_any_value_in_any_field_is_taken_or_refused_with_a_cause(calls, api, root, mechanic, names):
    chance = random.Random(SEED)
    for name in names:
        try_bad_values(calls[name], api(mechanic if name in PERFORMERS_WRITES else root), chance)


def try_bad_values(call, client, chance):
    assert answer_to(call, client).status_code < 300
    bodies = [
        replaced(call.body, place, value)
        for place in places_in(call.body)
        for value in chance.sample(BAD_VALUES, TOP_SAMPLE if len(place) == 1 else SAMPLE)
    ]
    for body in bodies + [call.body | {key: 1} for key in some(chance, BAD_TEXTS)]:
        response = answer_to(Call(call.method, call.path, body), client)
        if response.status_code == 400:
            assert response.json() and all(causes and all(causes) for causes in response.json().values())


@pytest.mark.parametrize("card", range(1, 7))
def test_any_reading_is_judged_or_refused_by_its_key(make_point, api, reader, card):
    client, chance = api(reader), random.Random(SEED)
    for example in ("coded", "uncoded"):
        if str(card) not in EXAMPLES[example]["good"]:
            continue
        path = f"points/{make_point(example, name=example).pk}/cards/{card}/evaluate/"
        readings = good_readings(example, card)
        for value in BAD_VALUES:
            key = chance.choice(list(readings))
            body = {"performed_on": "2025-06-02", "readings": readings | {key: value}}
            response = answer_to(Call("POST", path, body), client)
            assert response.status_code == 200 or list(response.json()) == [key]


def test_a_body_that_is_no_json_object_gets_400(calls, api, root):
    client = api(root)
    # Cancelling a trip once took no body, so it still takes any. Confirming needs none.
    for name, content in product(sorted(set(WRITES) - {"cancel_trip", "confirm_record"}), BAD_BODIES):
        call = calls[name]
        response = client.generic(call.method, API + call.path, content, "application/json")
        needs_no_key = name != "correct_unit" and (call.method == "PATCH" or name == "mark_read")
        assert response.status_code == (200 if needs_no_key and not content else 400), (name, content[:40])


@pytest.mark.parametrize("charset", ["nonsense", "hex", "utf-16", "idna", "\x00"])
def test_a_strange_charset_is_no_server_error(calls, api, root, charset):
    call, content_type = calls["create_station"], f"application/json; charset={charset}"
    body = json.dumps(call.body).encode()
    response = api(root).generic("POST", API + call.path, body, CONTENT_TYPE=content_type)
    assert response.status_code in (201, 400, 415)


def escaped(text):
    return quote(text, safe="", errors="surrogatepass")


def test_any_text_in_a_path_is_not_found(calls, api, root):
    client, chance = api(root), random.Random(SEED)
    for call in calls.values():
        for part in re.finditer(r"(?<=/)[0-9a-f-]+(?=/)", call.path):
            for text in ["0", str(2**63), *some(chance, BAD_TEXTS[1:])]:
                path = call.path[: part.start()] + escaped(text) + call.path[part.end() :]
                assert Call(call.method, path, call.body).send(client).status_code == 404, path[:100]


def test_any_text_in_a_query_is_taken_or_refused_by_name(calls, operations, api, root):
    client, tried, chance = api(root), set(), random.Random(SEED)
    for name, call in calls.items():
        for key in [p["name"] for p in operations[name].get("parameters", []) if p["in"] == "query"]:
            tried.add(key)
            for text in some(chance, [str(2**63), *BAD_TEXTS]):
                response = answer_to(Call("GET", f"{call.path}?{key}={escaped(text)}"), client)
                is_taken = response.status_code in (200, 202)
                assert is_taken or list(response.json()) == [key], (name, key, text[:20])
    assert tried >= {"search", "cursor", "limit", "as_of", "on", "since", "point", "district"}


@pytest.mark.parametrize("path", ["schema/?lang=", "schema/?version=", "reference/?script&lang="])
@pytest.mark.parametrize("text", ["\x00", "../..", "я" * 3000, "\ud800"], ids=["nul", "dots", "long", "half"])
def test_any_text_in_a_query_for_the_reference_is_harmless(db, client, path, text):
    assert client.get(API + path + escaped(text)).status_code == 200
