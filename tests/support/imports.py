"""Short ways to say what a file holds, and what an import left."""

from datetime import date

from maintenance.checks.models import Record
from maintenance.registry.models import Point
from maintenance.registry.nominal import installed_on
from tests.support.examples import SAMPLES

PITFALLS = SAMPLES / "pitfalls"
NEW_POINTS = "Станция;Точка;Система;Назначение;Дата ввода;Длина шлейфа;Генератор 1;Зав. № 1;Код 1"
LENGTHS = "Станция;Точка;Дата проверки;Карта;Время;Исполнитель;Длина шлейфа"


def new_point(name, serial="", began="15.01.2020", station="Озёрная"):
    return f"{station};{name};ЦМ;входная;{began};10;ГПУ-САУТ-ЦМ-Н1;{serial};412"


def measured(length, at="", by="", on="01.02.2021"):
    return f"Озёрная;Вх.Н;{on};4;{at};{by};{length}"


def named(name="Вх.Н", station="Озёрная", **more):
    point = Point.objects.get(station__name=station, name=name, **{"retired_on": None} | more)
    point.example = "coded"
    return point


def serial_of(point):
    return installed_on(point, point.district.today()).generators[0].serial


def length_of(point, on=None):
    return str(installed_on(point, date.fromisoformat(on) if on else point.district.today()).lengths["loop"])


def standing_lengths():
    return [record.readings["length.loop"] for record in Record.objects.all().standing().in_history_order()]


def counts(report):
    assert report["faults"] == []
    return report["created"], report["changed"], report["skipped"]


def cells_of(told):
    return [f"{one['column']}{one['row']}" for one in told]
