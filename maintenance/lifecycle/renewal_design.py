"""The design of a renewal: from the Ведомость to the generators, the loop and the installer's terminals."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from maintenance.norms import refit, text_limits, typed
from maintenance.norms.problems import Problems, Unreadable
from maintenance.norms.spec import Spec
from maintenance.norms.spec_input import MOST_ROUTES, read_spec
from maintenance.norms.units import METRE
from maintenance.norms.words import Phrase, phrase

HOUSINGS = ("Н", "Ш")


def read_design(data: Mapping[str, Any], old: Spec) -> dict[str, Any]:
    """The design as it is stored. `kept_length_m` keeps the old loop; without it a unified one is laid."""
    problems, design = Problems(), {"continuous": bool(data.get("continuous"))}
    clean: dict[str, Any] = design
    with problems.at("housing"):
        clean["housing"] = typed.read_choice(data.get("housing"), HOUSINGS)
    with problems.at("code"):
        clean["code"] = typed.read_code(data.get("code"))
    with problems.at("number"):
        clean["number"] = (
            None if typed.is_blank(data.get("number")) else typed.read_whole(data["number"], 0, 9999)
        )
    with problems.at("loop_type"):
        clean["loop_type"] = typed.read_choice(data.get("loop_type"), refit.ROWS_BEHIND)
    with problems.at("shortest_route_m"):
        clean["shortest_route_m"] = (
            f"{typed.read_between(data.get('shortest_route_m'), 1, 10_000, METRE.spellings):f}"
        )
    with problems.at("routes"):
        routes = [typed.read_mapping(route) for route in typed.read_list(data.get("routes"), MOST_ROUTES)]
        clean["routes"] = [
            {
                "name": typed.read_text(route.get("name"), text_limits.ROUTE),
                "aspect": typed.read_text(route.get("aspect"), text_limits.ASPECT, required=False),
                "message": typed.read_whole(route.get("message"), 0, 15),
            }
            for route in routes
        ]
        if not routes:
            raise Unreadable(phrase("Enter the routes of the Ведомость: every one of them is checked."))
        if clean["continuous"] and len({route["message"] for route in clean["routes"]}) > 1:
            problems["continuous"] = phrase("Only a point with one message may transmit continuously.")
    problems.raise_if_any()
    clean["is_kept"] = not typed.is_blank(data.get("kept_length_m"))
    with problems.at("kept_length_m" if clean["is_kept"] else "length_m"):
        clean["length_m"] = f"{_length(data, clean, old):.2f}"
    problems.raise_if_any()
    coded_spec(clean, old)
    return clean


def _length(data: Mapping[str, Any], design: Mapping[str, Any], old: Spec) -> Decimal:
    if design["is_kept"]:
        length, lengths = typed.read_number(data["kept_length_m"], METRE.spellings), kept_lengths(old)
        if length not in lengths.values():
            shown = tuple(
                phrase("%(name)s: %(length)s m", name=name, length=m) for name, m in lengths.items()
            )
            raise Unreadable(phrase("Choose one of: %(choices)s.", choices=shown))
        return length
    unified = refit.unified_length(design["loop_type"], Decimal(design["shortest_route_m"]))
    length = (
        unified
        if typed.is_blank(data.get("length_m"))
        else typed.read_number(data["length_m"], METRE.spellings)
    )
    refit.check_new_length(length, unified, old.main_track)
    return length


def kept_lengths(old: Spec) -> dict[str, Decimal]:
    """From jumper a to each jumper that may be kept with it (§1.5.2)."""
    inner = {
        f"a-{name[2:]}": old.lengths["a-b"] + m
        for name, m in old.lengths.items()
        if name[0] == "b" and "a-b" in old.lengths
    }
    least = refit.SHORTEST_ON_MAIN_TRACK if old.main_track else refit.SHORTEST
    found = inner | {name: m for name, m in old.lengths.items() if name == "a-d"}
    return {name: m for name, m in found.items() if m >= least}


def types_of(design: Mapping[str, Any]) -> list[int]:
    return sorted({refit.generator_type(route["message"]) for route in design["routes"]})


def coded_spec(design: Mapping[str, Any], old: Spec, serials: tuple[str | None, ...] = ()) -> Spec:
    """The point as the renewal leaves it. Its system stays: it is still counted as САУТ-Ц (§1.2.3)."""
    types = types_of(design)
    generators = [
        {
            "slot": slot,
            "model": f"ГПУ-САУТ-ЦМ-{design['housing']}{type_no}",
            "serial": serials[slot - 1] if serials else None,
            "code": design["code"],
            "type_no": type_no,
            "number": design["number"],
        }
        for slot, type_no in enumerate(types, start=1)
    ]
    routes = [
        {**route, "no": no, "generator": types.index(refit.generator_type(route["message"])) + 1}
        for no, route in enumerate(design["routes"], start=1)
    ]
    new = {"generators": generators, "routes": routes, "groups": [], "lengths": {"loop": design["length_m"]}}
    flags = {"loop_type": design["loop_type"], "continuous": design["continuous"], "single_relay": False}
    return read_spec(old.as_json() | new | flags)


@dataclass(frozen=True)
class Installation:
    """What the installer needs. `terminals` is by model: each terminal's name and number."""

    length_m: Decimal
    unified_m: Decimal
    second_output_grounds: list[Phrase]
    terminals: dict[str, list[tuple[str, int]]]


def installation_of(design: Mapping[str, Any]) -> Installation:
    length, route = Decimal(design["length_m"]), Decimal(design["shortest_route_m"])
    grounds = refit.grounds_for_second_output(design["loop_type"], length, route, design["is_kept"])
    messages = {route["message"] for route in design["routes"]}
    terminals = {
        f"ГПУ-САУТ-ЦМ-{design['housing']}{type_no}": refit.terminals_of(
            design["housing"],
            (message for message in messages if refit.generator_type(message) == type_no),
            # The generator's own description goes by the loop, so that decides; the other ground is shown.
            second_output=length > refit.LONG_LOOP_M,
        )
        for type_no in types_of(design)
    }
    return Installation(length, refit.unified_length(design["loop_type"], route), grounds, terminals)
