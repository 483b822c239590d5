"""The phone's judge, in Chromium, against the server's."""

import json
from collections import Counter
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
# Slips that a judge written in JavaScript could well have.
FAULTS = {
    "an exclusive bound": ("exact(value) > exact(max)", "exact(value) >= exact(max)"),
    "floats": ("exact(value) < exact(min)", "Number(value) < Number(min)"),
    "one band on a boundary": ("chosen.at(-1)", "chosen[0]"),
    "an exclusive gap": ("exact(gap) > exact(rule.max)", "exact(gap) >= exact(rule.max)"),
    "a day too few": ("days > Number(rule.max)", "days >= Number(rule.max)"),
    "codes as text": ("BigInt(value) !== BigInt(rule.value)", "value !== rule.value"),
    "the best ratio": ("isLess(worst, ratio) ? ratio : worst", "isLess(worst, ratio) ? worst : ratio"),
    "no typographic minus": ("[−–—]", "[–—]"),
    "a digit too many": ("whole.length > MOST_WHOLE_DIGITS", "whole.length > MOST_WHOLE_DIGITS + 1"),
}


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


def disagreements(browser, sheets, cases, verdicts, fault=("", "")):
    def serve(route):
        name = route.request.url.rpartition("/")[2]
        source = (SCRIPTS / name).read_text("utf-8").replace(*fault) if name else ""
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


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_judge_is_caught(browser, trial, fault):
    sheets, cases, verdicts = trial
    assert disagreements(browser, sheets, cases[::2], verdicts[::2], FAULTS[fault])
