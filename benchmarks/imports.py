"""How long an import takes, and how long someone who saves a check meanwhile has to wait.

.venv/bin/python -m benchmarks.imports                            # SQLite
scripts/with-postgres .venv/bin/python -m benchmarks.imports      # PostgreSQL
"""

import csv
import json
import os
import tempfile
import time
import uuid
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from urllib.request import Request, urlopen

from tests.support.installation import Installation

POINT_HEADS = ["Станция", "Точка", "Система", "Назначение", "Дата ввода", "Длина шлейфа, м"]
POINT_HEADS += ["Генератор 1", "Зав. № 1", "Код 1"]
CHECK_HEADS = ["Станция", "Точка", "Дата проверки", "Карта", "Исполнитель", "Напряжение питания, В"]
CHECK_HEADS += ["Рабочий режим, В", "Контрольный режим, В", "Контр.1, В", "Контр.2, В"]
CHECKS_OF_A_POINT = 40
OTHER_POINT = {
    "name": "Вых.Ч",
    "system": "c",
    "kind": "exit",
    "lengths": {"a-d": "18.40"},
    "generators": [{"slot": 1, "model": "ГППН-19,6", "code": "27"}],
}


def named(number: int) -> list[str]:
    return [f"Станция {number // 10}", f"Ч{number % 10}"]


def point_rows(count: int) -> list[list[str]]:
    rest = ["ЦМ", "входная", "20.09.2012", "10,00", "ГПУ-САУТ-ЦМ-Н1"]
    return [POINT_HEADS, *([*named(n), *rest, f"{n:06}", str(n + 1)] for n in range(count))]


def check_rows(count: int) -> list[list[str]]:
    rows = [CHECK_HEADS]
    for number in range(count):
        point, quarter = divmod(number, CHECKS_OF_A_POINT)
        day = date(2013, 1, 1) + timedelta(90 * quarter + point % 80)
        values = [
            str(205 + number % 20),
            f"1,{number % 17:02}",
            f"0,9{number % 9}",
            "12,1",
            f"11,{number % 7}",
        ]
        rows.append([*named(point), f"{day:%d.%m.%Y}", "5", "Примеров П. П.", *values])
    return rows


class Bench:
    def __init__(self, sautops: Installation, address: str) -> None:
        self.sautops, self.address = sautops, address
        sautops.run("adduser", "root", "--role", "admin")
        self.token = sautops.run("token", "root").stdout.split()[-1]
        station = self.post("stations/", {"district": self.district("other"), "name": "Другая"})
        self.point = self.post("points/", OTHER_POINT | {"station": station["id"]})["id"]

    def post(self, route: str, body: dict[str, object]) -> dict[str, Any]:
        return self.call(route, json.dumps(body).encode())

    def call(self, route: str, body: bytes | None = None) -> dict[str, Any]:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        with urlopen(Request(f"{self.address}/api/v1/{route}", body, headers)) as answer:
            return dict(json.load(answer))

    def district(self, code: str) -> str:
        self.post("districts/", {"code": code, "name": code, "railway": "Условная", "timezone": "UTC"})
        return code

    def save_a_check(self) -> float:
        readings = {"layout_ok": True, "length.a-d": "18.4"}
        body = {"id": str(uuid.uuid4()), "point": self.point, "card": 4, "performed_on": "2025-01-01"}
        started = time.perf_counter()
        self.post("records/", body | {"readings": readings})
        return time.perf_counter() - started

    def run(self, kind: str, rows: list[list[str]], district: str) -> float:
        path = self.sautops.data_dir / "table.csv"
        with path.open("w", encoding="cp1251", newline="") as file:
            csv.writer(file, delimiter=";").writerows(rows)
        started, waits = time.perf_counter(), []
        with self.sautops.start("import", kind, str(path), "--district", district) as process:
            while process.poll() is None:
                waits.append(self.save_a_check())
                time.sleep(0.5)
            said = process.stdout.read().splitlines()[-1]
        seconds = time.perf_counter() - started
        print(f"{kind:8}{len(rows) - 1:8} rows {seconds:6.1f} s, longest wait {max(waits):5.1f} s. {said}")
        return seconds

    def undo_latest(self, district: str) -> None:
        runs = self.call(f"imports/?district={district}")["results"]
        run = next(run for run in runs if run["state"] == "imported")
        started, waits = time.perf_counter(), [0.0]
        self.post(f"imports/{run['id']}/void/", {"id": str(uuid.uuid4()), "reason": "Замер"})
        while self.call(f"imports/{run['id']}/")["state"] != "withdrawn":
            waits.append(self.save_a_check())
            time.sleep(0.5)
        seconds = time.perf_counter() - started
        print(f"Undoing {run['kind']} of {district}: {seconds:.1f} s, longest wait {max(waits):.1f} s")


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        database = {"DATABASE_URL": os.environ["DATABASE_URL"]} if "DATABASE_URL" in os.environ else {}
        sautops = Installation(Path(directory), environment=database)
        with sautops.serving() as (address, _printed):
            bench = Bench(sautops, address)
            small, large = bench.district("small"), bench.district("large")
            points = [
                bench.run("points", point_rows(n), code) for n, code in ((1000, small), (10_000, large))
            ]
            checks = [
                bench.run("history", check_rows(n), code) for n, code in ((10_000, small), (100_000, large))
            ]
            for code in (small, small, large, large):
                bench.undo_latest(code)
    print(f"Ten times the rows: points ×{points[1] / points[0]:.1f}, history ×{checks[1] / checks[0]:.1f}")


if __name__ == "__main__":
    main()
