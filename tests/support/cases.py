"""Plays the cases of `tests/cases/` through REST.

A case names an example point, changes it by `with`, and lists steps. A step's first key is its kind, and
names the method of `Player` that plays it. In any step, `set` changes the example's good readings, `fails`
lists the failed keys, `refused` is the key that a 400 must name, and `http` is an unusual status.
"""

import json
from decimal import Decimal, InvalidOperation
from uuid import uuid4

import pytest

from tests.support.documents import pdf_pages
from tests.support.examples import CASES_DIR, EXAMPLES, good_readings
from tests.support.rest import API, all_rows, exported

# The day of a step that names none. The examples' good rides are processed on the day after it.
USUAL_DAY = "2025-06-02"


def cases_of(names):
    return [
        pytest.param(case, id=f"{name}-{number}")
        for name in names
        for number, case in enumerate(json.loads((CASES_DIR / f"{name}.json").read_text("utf-8")), start=1)
    ]


def play(client, case):
    """`client` is that of an administrator of everything."""
    player = Player(client, case)
    for step in case["steps"]:
        kind, subject = next(iter(step.items()))
        try:
            getattr(player, kind)(subject, step)
        except AssertionError as error:
            error.add_note(f"In “{case['name']}”, at the step {step}")
            raise


class Player:
    def __init__(self, client, case):
        self.client, self.example, self.named = client, case.get("point"), {}
        if self.example:
            place = {"code": "ШЧ-9", "name": "Пробная", "railway": "Условная", "timezone": "Europe/Moscow"}
            self._post("districts/", place)
            station = self._post("stations/", {"district": place["code"], "name": "Озёрная"})
            point = EXAMPLES[self.example]["point"] | case.get("with", {}) | {"station": station["id"]}
            self.point = self._post("points/", point)["id"]

    def cards(self, numbers, step):
        statuses = [self.client.get(f"{API}points/{self.point}/cards/{n}/").status_code for n in range(1, 7)]
        assert statuses == [200 if n in numbers else 404 for n in range(1, 7)], statuses

    def judge(self, card, step):
        path = f"points/{self.point}/cards/{card}/evaluate/"
        self._expect_verdict(self._post(path, self._sheet(card, step), step, usual=200), step)

    def record(self, card, step):
        body = {"id": str(uuid4()), "point": self.point, "card": card, **self._sheet(card, step)}
        if "at" in step:
            body["performed_time"] = step["at"]
        if "amends" in step:
            body |= {"amends": self.named[step["amends"]]["id"], "reason": "описка"}
        self.named[step.get("as")] = body
        self._expect_verdict(self._post("records/", body, step), step)

    def resend(self, name, step):
        body = self.named[name]
        self._post("records/", body | {"readings": body["readings"] | step.get("set", {})}, step, usual=200)

    def void(self, name, step):
        self._post(f"records/{self.named[name]['id']}/void/", {"id": str(uuid4()), "reason": "не та"}, step)

    def event(self, kind, step):
        body = {"point": self.point, "kind": kind, "occurred_on": step["on"]}
        self._post("events/", body | ({"occurred_time": step["at"]} if "at" in step else {}), step)

    def nominals(self, lengths, step):
        body = {"effective_on": step["on"], "basis": "Пр.№ 95/Н", "lengths": lengths}
        self._post(f"points/{self.point}/nominals/", body, step)

    def due(self, days, step):
        found = self._due_rows("due_on")
        wanted = {card: day or "no row" for card, day in days.items()}
        assert {card: found.get(card, "no row") for card in days} == wanted, found

    def status(self, statuses, step):
        found = self._due_rows("status", as_of=step["on"])
        assert {card: found.get(card) for card in statuses} == statuses, found

    def history(self, count, step):
        counts = len(self._record_ids()), len(exported(self.client, point=self.point))
        assert counts == (count, count), counts

    def feed(self, count, step):
        fed, query = [], {}
        while (page := self._get("changes/", query).json())["results"]:
            fed += [change["id"] for change in page["results"] if change["type"] == "record"]
            query = {"after": page["cursor"]}
        assert (len(fed), sorted(fed)) == (count, sorted(self._record_ids())), fed

    def passport(self, texts, step):
        printed = " ".join(pdf_pages(self._get(f"points/{self.point}/passport.pdf").getvalue())).casefold()
        found = [text for text in [*texts, *step.get("lacks", [])] if text.casefold() in printed]
        assert found == texts, found

    def tool(self, name, step):
        answer = self._post(f"tools/{name}/", step["body"], step, usual=200)
        for key, value in step.get("gives", {}).items():
            assert _comparable(answer[key]) == _comparable(value), answer

    def _sheet(self, card, step):
        readings = good_readings(self.example, card, step.get("set"))
        return {"performed_on": step.get("on", USUAL_DAY), "readings": readings}

    def _due_rows(self, column, **query):
        rows = all_rows(self.client, "due/", point=self.point, **query)
        return {str(row["card"]): row[column] for row in rows}

    def _record_ids(self):
        return [row["id"] for row in all_rows(self.client, "records/", point=self.point)]

    def _get(self, path, query=None):
        response = self.client.get(API + path, query)
        assert response.status_code == 200, (path, response.status_code)
        return response

    def _post(self, path, body, step=None, usual=201):
        """The answer, or None where the step expects a refusal."""
        step, response = step or {}, self.client.post(API + path, body)
        status = 400 if "refused" in step else step.get("http", usual)
        assert response.status_code == status, (path, response.status_code, response.content.decode()[:500])
        if "refused" in step:
            assert step["refused"] in response.json(), response.json()
        return response.json() if status < 400 else None

    @staticmethod
    def _expect_verdict(answer, step):
        if answer is not None:
            fails = sorted(step.get("fails", []))
            assert sorted({finding["key"] for finding in answer["findings"]}) == fails, answer["findings"]
            assert answer["verdict"] == ("fail" if fails else "pass"), answer["verdict"]


def _comparable(value):
    try:
        return Decimal(value)
    except InvalidOperation:
        return value
