"""Reads and validates nominal data. A fault is named by its path: `lengths.b-c`, `generators.0.code`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from decimal import Decimal
from typing import Any, TypeVar

from maintenance.norms import jumpers, text_limits, typed
from maintenance.norms.problems import KeyedCause, Problems, Unreadable
from maintenance.norms.spec import (
    CONTROLS,
    FLAG_DEFAULTS,
    FREQUENCIES,
    KINDS,
    LOOP_TYPES,
    SYSTEMS,
    Family,
    Generator,
    Group,
    Route,
    Spec,
    family_of,
)
from maintenance.norms.units import KILOHERTZ, LOOP_METRE, METRE
from maintenance.norms.words import phrase

SPEC_FIELDS = tuple(field.name for field in fields(Spec))
MOST_GENERATORS = 8
MOST_ROUTES = 200
MOST_GROUPS = 20
MOST_VARIANTS = 30
MOST_RELAYS = 16
LAST_MESSAGE = 15

Reader = Callable[[object], object]
Row = TypeVar("Row")


def read_spec(data: Mapping[str, object]) -> Spec:
    """Raises `Invalid` with every fault."""
    problems = Problems()
    readers: dict[str, Reader] = {
        "system": lambda value: typed.read_choice(value, SYSTEMS),
        "kind": lambda value: typed.read_choice(value, KINDS),
        "control": _optional(lambda value: typed.read_choice(value, CONTROLS), "none"),
        **{flag: _optional(typed.read_yes_no, default) for flag, default in FLAG_DEFAULTS.items()},
        "loop_type": _optional(lambda value: typed.read_choice(value, LOOP_TYPES), "I"),
        "section_length_m": _optional(lambda value: typed.read_between(value, 1, 100_000, METRE.spellings)),
        "lengths": read_lengths,
        "generators": lambda value: _rows(value, MOST_GENERATORS, _generator, "slot"),
        "routes": lambda value: _rows(value, MOST_ROUTES, _route, "no"),
        "groups": lambda value: _rows(value, MOST_GROUPS, _group, "no"),
        "delay_relays": _delay_relays,
    }
    spec = Spec(**_read_object(dict(data), readers))
    for key, cause in _contradictions(spec):
        problems.setdefault(key, cause)
    problems.raise_if_any()
    return spec


def read_lengths(value: object) -> dict[str, Decimal]:
    """The lengths in the order of table 1.1. A blank one is left out."""
    problems, lengths = Problems(), {}
    for name, length in typed.read_mapping(value).items():
        with problems.at(name):
            name = jumpers.read_length_name(name)
            if name in lengths:
                raise Unreadable(phrase("This is given twice."))
            if not typed.is_blank(length):
                lengths[name] = typed.read_between(length, Decimal("0.1"), 100, LOOP_METRE.spellings)
    problems.raise_if_any()
    return {name: lengths[name] for name in (jumpers.CODED_LENGTH, *jumpers.LENGTHS) if name in lengths}


def _optional(read: Reader, default: object = None) -> Reader:
    return lambda value: default if typed.is_blank(value) else read(value)


def _whole(least: int, most: int) -> Reader:
    return lambda value: typed.read_whole(_given(value), least, most)


def _given(value: object) -> object:
    if typed.is_blank(value):
        raise Unreadable(phrase("This must be filled in."))
    return value


def _read_object(value: object, readers: Mapping[str, Reader]) -> dict[str, Any]:
    given, found = typed.read_mapping(value), {}
    problems = typed.unknown_keys(given, readers)
    for key, read in readers.items():
        with problems.at(key), problems.under(f"{key}."):
            found[key] = read(given.get(key))
    problems.raise_if_any()
    return found


def _rows(value: object, most: int, read: Callable[[object], Row], identity: str) -> tuple[Row, ...]:
    problems = Problems()
    rows: dict[int, Row] = {}
    for index, item in enumerate(typed.read_list(value, most)):
        with problems.at(str(index)), problems.under(f"{index}."):
            row = read(item)
            if rows.setdefault(getattr(row, identity), row) is not row:
                problems[f"{index}.{identity}"] = phrase("This is given twice.")
    problems.raise_if_any()
    return tuple(rows[number] for number in sorted(rows))


def _generator(value: object) -> Generator:
    readers = {
        "slot": _whole(1, MOST_GENERATORS),
        "model": _model,
        "serial": _optional(lambda serial: typed.read_text(serial, text_limits.SERIAL)),
        "code": _optional(typed.read_code),
        "type_no": _optional(_whole(0, 99)),
        "number": _optional(_whole(0, 9999)),
    }
    generator, problems = Generator(**_read_object(value, readers)), Problems()
    if generator.code is None and family_of(generator.model) is not Family.UNCODED:
        problems["code"] = phrase("A coded or programmable generator needs its code.")
    problems.raise_if_any()
    return generator


def _model(value: object) -> str:
    model = typed.read_text(value, text_limits.MODEL)
    if family_of(model) is None:
        raise Unreadable(phrase("The model must begin with ГПУ, ГПП or ГП."))
    if Generator(1, model).outer_frequency is None:
        raise Unreadable(phrase("The model must name its outer frequency (19.6, 23 or 31), like ГПШ-31/27."))
    return model


def _route(value: object) -> Route:
    readers = {
        "no": _whole(1, 999),
        "name": lambda name: typed.read_text(name, text_limits.ROUTE),
        "aspect": lambda aspect: typed.read_text(aspect, text_limits.ASPECT, required=False),
        "generator": _whole(1, MOST_GENERATORS),
        "message": _whole(0, LAST_MESSAGE),
    }
    return Route(**_read_object(value, readers))


def _group(value: object) -> Group:
    readers = {"no": _whole(1, 99), "routes": _variants, "frequencies": _frequencies}
    return Group(**_read_object(value, readers))


def _variants(value: object) -> tuple[str, ...]:
    variants = tuple(
        typed.read_text(item, text_limits.ROUTE) for item in typed.read_list(value, MOST_VARIANTS)
    )
    if not variants:
        raise Unreadable(phrase("Name at least one route or aspect of the group."))
    return variants


def _frequencies(value: object) -> dict[str, tuple[str, ...]]:
    problems, found = Problems(), {}
    for name, items in typed.read_mapping(value).items():
        with problems.at(name):
            stretch = jumpers.read_stretch(name)
            if stretch in found:
                raise Unreadable(phrase("This is given twice."))
            found[stretch] = tuple(dict.fromkeys(map(_frequency, typed.read_list(items, len(FREQUENCIES)))))
    problems.raise_if_any()
    if not any(found.values()):
        raise Unreadable(phrase("Mark at least one frequency of the group."))
    return {
        stretch: found[stretch] for stretch in sorted(found, key=jumpers.along_the_rail) if found[stretch]
    }


def _frequency(value: object) -> str:
    return typed.read_choice(f"{typed.read_number(value, KILOHERTZ.spellings).normalize():f}", FREQUENCIES)


def _delay_relays(value: object) -> tuple[str, ...]:
    names = tuple(typed.read_text(name, text_limits.LABEL) for name in typed.read_list(value, MOST_RELAYS))
    if len(set(map(jumpers.fold, names))) < len(names):
        raise Unreadable(phrase("This is given twice."))
    return names


def _contradictions(spec: Spec) -> Iterator[tuple[str, object]]:
    if spec.control in ("local", "mixed") and not spec.delay_relays:
        yield "delay_relays", phrase("Local and mixed control have at least one delay relay.")
    if not spec.generators:
        yield "generators", phrase("A point has at least one generator.")
    elif len({family_of(generator.model) for generator in spec.generators}) > 1:
        yield "generators", phrase("All generators of a point are of one family: ГПУ, ГПП or ГП.")
    elif spec.is_coded:
        yield from _coded_contradictions(spec)
    else:
        yield from _uncoded_contradictions(spec)


def _coded_contradictions(spec: Spec) -> Iterator[tuple[str, object]]:
    if list(spec.lengths) != [jumpers.CODED_LENGTH]:
        yield (
            "lengths",
            KeyedCause(
                phrase("A coded point has one length, that of its loop."),
                phrase("A coded point has one length: “loop”."),
            ),
        )
    if spec.groups:
        yield "groups", phrase("Only a point with uncoded generators has signal groups.")
    slots = {generator.slot for generator in spec.generators}
    for route in spec.routes:
        if route.generator not in slots:
            cause = phrase("Route %(no)s names generator %(slot)s, which the point does not have.")
            yield "routes", cause.given(no=route.no, slot=route.generator)


def _uncoded_contradictions(spec: Spec) -> Iterator[tuple[str, object]]:
    if spec.system == "cm":
        yield "generators", phrase("A SAUT-CM point has ГПУ generators.")
        return
    if not spec.lengths or jumpers.CODED_LENGTH in spec.lengths:
        yield (
            "lengths",
            KeyedCause(
                phrase("Give at least one length of table 1.1 (a-b, b-c … a-d), and no coded loop."),
                phrase("Give at least one length of table 1.1 (a-b, b-c … a-d), and no “loop”."),
            ),
        )
        return
    if spec.routes:
        yield "routes", phrase("Only a coded point has routes with code messages.")
    if spec.continuous:
        yield "continuous", phrase("Only a coded point can transmit continuously.")
    if spec.groups and spec.family is Family.PROGRAMMABLE:
        yield "groups", phrase("Only a point with uncoded generators has signal groups.")
    known = set(jumpers.jumpers_of(spec.lengths))
    for group in spec.groups:
        for stretch in group.frequencies:
            if not known.issuperset(jumpers.ends(stretch)):
                cause = phrase("Group %(no)s: the point's lengths have no jumper for stretch %(stretch)s.")
                yield "groups", cause.given(no=group.no, stretch=stretch)
