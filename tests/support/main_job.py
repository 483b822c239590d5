"""The main job against a running server, as a stranger to its code would do it."""

from uuid import uuid4

import requests

from tests.support.documents import pdf_pages


class Visitor(requests.Session):
    def __init__(self, address, token=None, root_certificate=True):
        super().__init__()
        self.address, self.verify, self.trust_env = address, root_certificate, False
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, path, **options):
        return super().request(method, self.address + path, timeout=120, **options)

    def create(self, route, **options):
        response = self.post(f"/api/v1/{route}/", **options)
        assert response.status_code == 201, response.text
        return response.json()


def take_a_reading_to_a_passport(admin):
    district = {"code": "D1", "name": "Озёрная", "railway": "Условная", "timezone": "Europe/Moscow"}
    admin.create("districts", json=district)
    station = admin.create("stations", json={"district": "D1", "name": "Дальняя"})
    point = {"station": station["id"], "name": "Вых.Ч", "system": "c", "kind": "exit"}
    nominals = {"lengths": {"a-d": "18.40"}, "generators": [{"slot": 1, "model": "ГППН-19,6", "code": "27"}]}
    point = admin.create("points", json=point | nominals)
    check = {"id": str(uuid4()), "point": point["id"], "card": 4, "performed_on": "2025-03-03"}
    record = admin.create("records", json=check | {"readings": {"layout_ok": True, "length.a-d": "18,46"}})
    assert record["verdict"] == "pass"
    passport = " ".join(pdf_pages(admin.get(f"/api/v1/points/{point['id']}/passport.pdf").content))
    for text in ("Дальняя", "Вых.Ч", "03.03.2025", "18,46"):
        assert text in passport
