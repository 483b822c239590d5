"""A district's daily pages in both databases, and the board and the lists of the whole network."""

from collections.abc import Callable, Iterator
from functools import partial
from urllib.parse import urlencode

from benchmarks.speed.figures import Figure, in_turns, p95, ratio
from benchmarks.speed.stack import Installation
from benchmarks.speed.visitor import Visitor

ROUNDS, FEW_ROUNDS = 100, 20
OF_EVERY_DISTRICT = {
    "figures": "/figures/",
    "review list": "/review/?crews=all",
    # About one record in 500 is of card 6.
    "records of a rare card": "/records/?card=6&crews=all",
}


def daily_work(mechanic: Visitor, supervisor: Visitor) -> dict[str, Callable[[], object]]:
    return {
        "Board": partial(supervisor.read, "/board/"),
        "The whole district's board": partial(supervisor.read, "/board/?crews=all"),
        "My work": partial(mechanic.read, "/api/v1/field/day/"),
        "A point": partial(mechanic.read, f"/points/{mechanic.person['checks'][0]['point']}/"),
        "Search": partial(mechanic.read, f"/search/?{urlencode({'search': 'вх н'})}"),
        "Saving a check": mechanic.save_check,
    }


def measure(district: Installation, network: Installation) -> Iterator[Figure]:
    """The network's first district is the district, with the same seed."""
    with (
        network.stack.on_one_core(),
        district.serving("--workers=1") as (_, own_port),
        network.serving("--workers=1") as (_, port),
    ):
        alone = daily_work(*district.visitors(own_port, "mechanic", "supervisor"))
        mechanic, supervisor, admin = network.visitors(port, "mechanic", "supervisor", "admin")
        shared = daily_work(mechanic, supervisor)
        for name in shared:
            in_network, in_district = in_turns([shared[name], alone[name]], ROUNDS)
            yield ratio(f"{name}, in the network against the district", in_network, in_district, most=1.5)
            yield Figure(f"{name}, p95 in the network", "", p95(in_network) * 1000, "ms", most=100)
        whole, one = in_turns([partial(admin.read, "/board/"), shared["The whole district's board"]], ROUNDS)
        yield ratio("The network's board against a district's", whole, one, most=3)
        for name, address in OF_EVERY_DISTRICT.items():
            whole, one = in_turns(
                [partial(person.read, address) for person in (admin, supervisor)], FEW_ROUNDS
            )
            yield ratio(f"The network's {name} against a district's", whole, one, most=5)
