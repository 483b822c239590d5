"""A follower of the feed, and what it must end with."""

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


def served(client):
    """Every object by (type, id), read from its own route."""

    def read(path):
        return client.get(API + path).json()

    lists = ["district", "station", "point", "record", "event", "defect", "attachment", "plan", "plan_item"]
    lists.append("transfer")
    found = {type_: all_rows(client, f"{type_.replace('_', '-')}s/") for type_ in lists}
    found["trip"] = [read(f"trips/{trip['id']}/") for trip in all_rows(client, "trips/")]
    found["revision"] = [
        row for point in found["point"] for row in all_rows(client, f"points/{point['id']}/nominals/")
    ]
    reviews = [read(f"records/{record['id']}/review/") for record in found["record"]]
    found["comment"] = [comment for review in reviews for comment in review["comments"]]
    given = [signature for review in reviews for signature in review["signatures"]]
    found["signature"] = [signature for signature in given if signature["meaning"] != "countersigned"]
    objects = {(type_, str(row["id"])): row for type_, rows in found.items() for row in rows}
    for signature in filter(None, (review["countersignature"] for review in reviews)):
        objects["countersignature", signature["record"]] = signature
    ids = {district["code"]: district["id"] for district in found["district"]}
    for day in all_rows(client, "plan-days/"):
        objects["district_day", f"{ids[day['district']]}:{day['day']}"] = day
    return objects, all_rows(client, "periods/")


def assert_mirrors(copy, client):
    objects, periods = served(client)
    assert {key: data for key, data in copy.items() if key[0] != "period"} == objects
    # A period's route gives it no id.
    assert sorted(str(data) for key, data in copy.items() if key[0] == "period") == sorted(map(str, periods))
