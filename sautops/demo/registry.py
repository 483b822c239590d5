"""Invented stations and points, of every system."""

from datetime import date, timedelta
from itertools import product
from random import Random
from typing import Any

STATION_NAMES = (
    *("Озёрная", "Сосновый Лог", "Берёзовка", "Каменный Брод", "Луговая", "Ельник", "Ручьи", "Дальняя"),
    *("Светлый Яр", "Узловая-2", "Тихий Плёс", "Гремячий Ключ"),
)
# Name, purpose, direction, whether on a main track, and kilometres from the station's axis.
LAYOUT = (
    ("Пр.1", "pre_entry", "odd", True, 3.1),
    ("Вх.Н", "entry", "odd", True, 1.4),
    ("Вых.Н1", "exit", "odd", True, -0.5),
    ("Пр.2", "pre_entry", "even", True, -3.2),
    ("Вх.Ч", "entry", "even", True, -1.3),
    ("Вых.Ч2", "exit", "even", True, 0.5),
    ("НМ3", "route", "odd", False, 0.2),
    ("Вых.Ч10", "exit", "even", False, 0.4),
)
KM_BETWEEN_STATIONS = 14
STRETCHES = ("a-b", "b-c", "c-c'", "c'-d", "d-d'")


def station_name(index: int) -> str:
    round_, place = divmod(index, len(STATION_NAMES))
    return f"{STATION_NAMES[place]} {round_ + 1}" if round_ else STATION_NAMES[place]


def points_of_station(
    index: int, first_day: date, random: Random, *, before: int = 0
) -> list[dict[str, Any]]:
    """Two stations in three are coded; the third keeps the older systems.

    `before` counts the points of earlier districts, so that no serial number is given twice.
    """
    commissioned_on = first_day - timedelta(days=random.randrange(1500, 6000))
    points = []
    for place, (name, kind, direction, main_track, offset) in enumerate(LAYOUT):
        number = index * len(LAYOUT) + place + 1
        equipped = uncoded if index % 3 == 1 else coded
        points.append(
            {
                "name": name,
                "kind": kind,
                "direction": direction,
                "main_track": main_track,
                "track": {"odd": "I", "even": "II"}[direction] if main_track else "3",
                "km": f"{100 + index * KM_BETWEEN_STATIONS + offset:.1f}",
                "commissioned_on": commissioned_on,
                **equipped(kind, number, serial=f"{before + number:05}"),
            }
        )
    return points


def coded(kind: str, number: int, serial: str) -> dict[str, Any]:
    slots = (1, 2) if kind == "entry" and number % 2 else (1,)
    generators = [
        {
            "slot": slot,
            "model": f"ГПУ-САУТ-ЦМ-Н{slot}",
            "serial": f"{slot}{serial}",
            "code": str(400 + number),
            "type_no": slot,
            "number": 1,
        }
        for slot in slots
    ]
    routes = [
        {
            "no": no,
            "name": f"на {no} путь",
            "aspect": "Ж/Ж" if no > 1 else "З",
            "generator": slot,
            "message": (slot - 1) * 8 + message,
        }
        for no, (slot, message) in enumerate(product(slots, range(3 if kind == "entry" else 1)), start=1)
    ]
    control = {"control": "central"} if kind != "pre_entry" else {"control": "local", "delay_relays": ["ПЗС"]}
    length = "8.50" if kind == "exit" else "10.00"
    return {
        "system": "cm",
        "lengths": {"loop": length},
        "generators": generators,
        "routes": routes,
        **control,
    }


def uncoded(kind: str, number: int, serial: str) -> dict[str, Any]:
    def generator(model: str, slot: int = 1, **more: str) -> dict[str, Any]:
        return {"slot": slot, "model": model, "serial": f"{slot}{serial}", **more}

    if kind == "exit":
        return {
            "system": "c",
            "lengths": {"a-d": "18.40"},
            "generators": [generator("ГППН-19,6", code=str(number))],
        }
    if kind == "route":
        lengths = {"a-b": "5.10", "b-c": "3.28", "a-d": "12.40"}
        return {
            "system": "u",
            "single_relay": True,
            "lengths": lengths,
            "generators": [generator("ГПН-31/27")],
        }
    switched = {"system": "c", "control": "local", "delay_relays": ["ГШ"]}
    if kind == "pre_entry":
        groups = [
            {"no": 1, "routes": ["на главный путь"], "frequencies": {"a-d": ["19.6"]}},
            {"no": 2, "routes": ["на боковой путь"], "frequencies": {"a-d": ["27"]}},
        ]
        return switched | {
            "lengths": {"a-d": "21.92"},
            "generators": [generator("ГПН-19,6/27")],
            "groups": groups,
        }
    return switched | {
        "lengths": {"a-b": "5.72", "b-c": "2.18", "b-c'": "3.28", "a-d": "21.17", "a-d'": "25.83"},
        "generators": [generator("ГПШ-19,6/27"), generator("ГПШ-31/27", 2)],
        "groups": [
            group(1, "«З», +1/3", "31", outer=5, inner=2),
            group(2, "«Ж», +1/3", "19.6", outer=5, inner=2),
            group(3, "«Ж/Ж», -1/3", "31", outer=4, inner=1),
        ],
    }


def group(no: int, route: str, khz: str, *, outer: int, inner: int) -> dict[str, Any]:
    """The outer frequency on the first `outer` stretches, and 27 kHz on `inner` stretches from b."""
    frequencies = {
        name: [khz, "27"] if 1 <= at <= inner else [khz] for at, name in enumerate(STRETCHES[:outer])
    }
    return {"no": no, "routes": [route], "frequencies": frequencies}
