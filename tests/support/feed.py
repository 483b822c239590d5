"""A follower of the feed, and what it must end with."""

import json
from collections import defaultdict

from django.utils import timezone, translation
from rest_framework.renderers import JSONRenderer

from maintenance.base.feed_kinds import kinds
from sautops.api.exchange.feed_loaders import LOADERS
from tests.support.rest import API, all_rows


class Follower:
    def __init__(self, client, **query):
        self.client, self.query, self.cursor, self.copy = client, query, "", {}

    def page(self):
        response = self.client.get(API + "changes/", {"after": self.cursor, **self.query})
        assert response.status_code == 200, response.content.decode()
        self.cursor, changes = response.json()["cursor"], response.json()["results"]
        for change in changes:
            key = change["type"], str(change["id"])
            self.copy[key] = change["data"]
            if change["data"] is None:
                del self.copy[key]
        return changes

    def catch_up(self):
        return [change for page in iter(self.page, []) for change in page]


LISTS = {
    **{
        type_: f"{type_.replace('_', '-')}s/"
        for type_ in (
            *("district", "crew", "station", "transfer", "point", "record", "event", "defect", "attachment"),
            *("switch_off_request", "renewal", "report", "plan", "plan_item", "absence"),
        )
    },
    "person": "people/",
    "approval": "plan-approvals/",
}
# Their routes do not give the feed's id.
UNNAMED = {"period": "periods/", "postponement": "postponements/"}


def without(row, *keys):
    return {key: value for key, value in row.items() if key not in keys}


def served(client):
    """Every object by (type, id), read from its own route. `UNNAMED` and voids are left out."""

    def read(path):
        return client.get(API + path).json()

    found = {type_: all_rows(client, path, limit=1000) for type_, path in LISTS.items()}
    for type_, path in (("trip", "trips/"), ("unit", "units/"), ("issued_report", "figures/reports/")):
        found[type_] = [read(f"{path}{row['id']}/") for row in all_rows(client, path)]
    found["revision"] = [
        row for point in found["point"] for row in all_rows(client, f"points/{point['id']}/nominals/")
    ]
    reviews = [read(f"records/{record['id']}/review/") for record in found["record"]]
    found["comment"] = [comment for review in reviews for comment in review["comments"]]
    found["signature"] = [signature for review in reviews for signature in review["signatures"]]
    entries = all_rows(client, "entries/", limit=1000)
    switchings = [one for one in entries if one["type"].startswith("switch")]
    found["switching"] = [without(one, "content") | one["content"] for one in switchings]
    found["entry"] = [
        one for one in entries if not one["type"].startswith(("switch", "record", "event", "void"))
    ]
    found["approved_item"] = [
        without(row, "done_on", "record", "change", "item")
        for approval in found["approval"]
        for row in all_rows(client, "approved-items/", approval=approval["id"], limit=1000)
    ]
    objects = {(type_, str(row["id"])): row for type_, rows in found.items() for row in rows}
    for signature in filter(None, (review["countersignature"] for review in reviews)):
        objects["countersignature", signature["record"]] = signature
    for due in all_rows(client, "due/", limit=1000) + all_rows(client, "due/", failed="true"):
        objects["due", f"{due['point']}:{due['card']}"] = due
    for cabinet in (row for row in all_rows(client, "cabinets/") if row["printout"]):
        objects["cabinet", str(cabinet["point"])] = without(cabinet, "state", "can_be_continued")
    ids = {district["code"]: district["id"] for district in found["district"]}
    for day in all_rows(client, "plan-days/"):
        objects["district_day", f"{ids[day['district']]}:{day['day']}"] = day
    for times in (row for row in all_rows(client, "plan-times/") if not row["are_defaults"]):
        objects["district_times", str(ids[times["district"]])] = times
    return objects, {one["id"]: one["content"]["reason"] for one in entries if one["type"] == "void"}


def all_stored(user):
    """What the feed would give if every stored object were noted now. Quicker than `served`."""
    ids = defaultdict(list)
    for kind in kinds():
        ids[kind.type] += map(str, kind.ids())
    with timezone.override(user.time_zone), translation.override(user.language):
        found = [(type_, LOADERS[type_](user, own)) for type_, own in ids.items() if own]
        return {
            (type_, id_): json.loads(JSONRenderer().render(own[id_])) for type_, own in found for id_ in own
        }


def of_type(copy, type_):
    return {id_: data for (own, id_), data in copy.items() if own == type_}


def assert_mirrors(copy, client):
    objects, reasons = served(client)
    in_service = {id_ for id_, point in of_type(copy, "point").items() if not point["retired_on"]}
    # No list has a retired point's cabinet.
    left_out = {key for key in copy if key[0] == "cabinet" and key[1] not in in_service}
    left_out |= {key for key in copy if key[0] in (*UNNAMED, "void")}
    named = without(copy, *left_out)
    pairs = {key: (named.get(key), objects.get(key)) for key in named | objects}
    differing = {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}
    assert not differing, differing
    for type_, path in UNNAMED.items():
        assert sorted(map(str, of_type(copy, type_).values())) == sorted(map(str, all_rows(client, path)))
    voids = of_type(copy, "void")
    assert {id_: void["reason"] for id_, void in voids.items() if "point" in void} == reasons
    of_units = [one for unit in of_type(copy, "unit").values() for one in unit["entries"]]
    assert {one["id"] for one in of_units if one["state"] == "voided"} <= {v["voids"] for v in voids.values()}
