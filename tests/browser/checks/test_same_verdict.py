"""The phone's judge, in Chromium, against the server's."""

import json
import re
from collections import Counter
from copy import deepcopy
from datetime import date
from decimal import Decimal
from random import Random

import pytest
from django.conf import settings

from maintenance.norms import resonance
from maintenance.norms.judge import WORDING, judge
from maintenance.norms.problems import Invalid
from maintenance.norms.sheet import Choice
from tests.support.generated_sheets import SheetFiller, example_sheets

SEED = 2003
FILLINGS_OF_A_SHEET = 200
SCRIPTS = settings.ASSETS_DIR / "static/js/sheet"
JUDGE_ALL = """async (text) => {
    const { judge, proposedOption } = await import("/judge.js");
    const { sheets, cases } = JSON.parse(text);
    return JSON.stringify(cases.map(({ sheet, readings, day, today }) => {
        const { values, errors, findings, missing } = judge(sheets[sheet], readings, { day, today });
        const refused = [...Object.keys(errors), ...missing].sort();
        if (refused.length) return { refused };
        const proposing = sheets[sheet].fields.filter((field) => field.proposed_from?.length);
        const proposals = proposing.map((field) => [field.key, proposedOption(field, values)?.value ?? null]);
        return { values, findings, proposals: Object.fromEntries(proposals) };
    }));
}"""
LAST_DIGIT = Decimal("1e-18")


def move(limits, bound, step):
    if limits[bound] is not None:
        limits[bound] = f"{Decimal(limits[bound]) + step:f}"


def rules(field, kind):
    return [rule for rule in field["rules"] if rule["kind"] == kind]


def an_exclusive_bound(field):
    for rule in rules(field, "range"):
        move(rule, "max", -LAST_DIGIT)


def floats(field):
    for rule in rules(field, "range"):
        if rule["min"] and float(Decimal(rule["min"]) - LAST_DIGIT) == float(rule["min"]):
            move(rule, "min", -LAST_DIGIT)


def one_band_on_a_boundary(field):
    for rule in rules(field, "band"):
        for band in rule["bands"][1:]:
            move(band["when"], "min", LAST_DIGIT)


def an_exclusive_gap(field):
    for rule in rules(field, "neighbours"):
        move(rule, "max", -LAST_DIGIT)


def a_day_too_few(field):
    for rule in rules(field, "days"):
        move(rule, "max", -1)


def one_resonance_only(field):
    if field.get("proposed_from"):
        field["proposed_from"] = field["proposed_from"][:1]


def codes_as_text(field, typed):
    for rule in rules(field, "equals"):
        if typed != rule["value"] and typed.lstrip("0") == rule["value"].lstrip("0"):
            return str(int(rule["value"]) + 1)
    return typed


def no_typographic_minus(field, typed):
    return typed.replace("−", "?")


def a_digit_too_many(field, typed):
    return re.sub(r"^0([0-9]{9})$", r"\1", typed)


# Slips that a judge written in JavaScript could well have. Each is planted in what the judge is given, a
# field or a typed value, so that it answers as the faulty one would, however its source is written.
FIELD_FAULTS = [
    an_exclusive_bound,
    floats,
    one_band_on_a_boundary,
    an_exclusive_gap,
    a_day_too_few,
    one_resonance_only,
]
READING_FAULTS = [codes_as_text, no_typographic_minus, a_digit_too_many]


def proposal(field, readings):
    found = [Decimal(readings[key]) for key in field.proposed_from if key in readings]
    options = [value for value, _ in field.options]
    loop = next(loop for loop, table in resonance.SETTINGS.items() if [row.uf for row in table] == options)
    return str(resonance.proposed_setting(loop, found).uf) if found else None


def server_verdict(sheet, readings, day, today):
    try:
        judged = judge(sheet, readings, date.fromisoformat(day), date.fromisoformat(today))
    except Invalid as refusal:
        return {"refused": sorted(refusal.problems)}
    proposing = [
        field for field in sheet.fields.values() if isinstance(field, Choice) and field.proposed_from
    ]
    return {
        "values": judged.readings,
        "findings": [{"key": found.key, "code": found.code, "args": found.args} for found in judged.findings],
        "proposals": {field.key: proposal(field, judged.readings) for field in proposing},
    }


@pytest.fixture(scope="module")
def trial():
    """The sheets as the phone gets them, the filled cases, and the server's verdict on each."""
    random, described, cases, verdicts = Random(SEED), {}, [], []
    for name, sheet in example_sheets().items():
        described[name] = sheet.describe()
        filler = SheetFiller(described[name], random)
        for case in (filler.fill() for _ in range(FILLINGS_OF_A_SHEET)):
            cases.append({"sheet": name, **case})
            verdicts.append(server_verdict(sheet, **case))
    return described, cases, verdicts


def disagreements(browser, sheets, cases, verdicts):
    def serve(route):
        name = route.request.url.rpartition("/")[2]
        source = (SCRIPTS / name).read_text("utf-8") if name else ""
        route.fulfill(body=source, content_type=f"text/{'javascript' if name else 'html'}; charset=utf-8")

    with browser.new_context(timezone_id="Europe/Berlin") as context:
        context.route("**", serve)
        page = context.new_page()
        page.goto("http://localhost/")
        answers = json.loads(page.evaluate(JUDGE_ALL, json.dumps({"sheets": sheets, "cases": cases})))
    return [
        {"case": case, "server": server, "phone": phone}
        for case, server, phone in zip(cases, verdicts, answers, strict=True)
        if server != phone
    ]


def test_the_phone_and_the_server_never_disagree(browser, trial):
    found = disagreements(browser, *trial)
    assert not found, f"{len(found)} disagreements. The first: {found[0]}"


def test_the_sheets_reach_every_card_outcome_and_kind_of_finding(trial):
    sheets, cases, verdicts = trial
    outcomes = Counter(
        (sheets[case["sheet"]]["card"], "refused" if "refused" in verdict else bool(verdict["findings"]))
        for case, verdict in zip(cases, verdicts, strict=True)
    )
    findings = Counter(found["code"] for verdict in verdicts for found in verdict.get("findings", ()))
    assert len(cases) > 5000
    assert min(outcomes[card, outcome] for card in range(1, 7) for outcome in ("refused", True, False)) >= 10
    assert min(findings[code] for code in WORDING) >= 30


def outcome(verdict):
    findings = [(found["key"], found["code"]) for found in verdict.get("findings", ())]
    return verdict.get("refused"), findings, verdict.get("proposals")


def is_caught(browser, sheets, cases, verdicts):
    # A finding quotes its limit, so a moved limit shows even far from it. That alone must not count.
    found = disagreements(browser, sheets, cases[::2], verdicts[::2])
    return any(outcome(each["server"]) != outcome(each["phone"]) for each in found)


@pytest.mark.parametrize("fault", FIELD_FAULTS)
def test_a_judge_that_misapplies_a_rule_is_caught(browser, trial, fault):
    sheets, cases, verdicts = trial
    sheets = deepcopy(sheets)
    for sheet in sheets.values():
        for field in sheet["fields"]:
            fault(field)
    assert is_caught(browser, sheets, cases, verdicts)


@pytest.mark.parametrize("fault", READING_FAULTS)
def test_a_judge_that_misreads_a_value_is_caught(browser, trial, fault):
    sheets, cases, verdicts = trial
    cases = deepcopy(cases)
    for case in cases:
        for field in sheets[case["sheet"]]["fields"]:
            if isinstance(typed := case["readings"].get(field["key"]), str):
                case["readings"][field["key"]] = fault(field, typed)
    assert is_caught(browser, sheets, cases, verdicts)
