"""Revisions of nominal data. A revision holds only what it changes, so the order of arrival is no matter.

A list is stored whole, though its author may have changed one cell. So a revision with a list also keeps,
under `ENTERED`, its place in the order of entry. A list then follows the earlier-dated revisions that were
entered after it, in every cell that it left as it was. Revisions stored without this fold as they always did.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from maintenance.norms import jumpers, typed
from maintenance.norms.problems import Problems
from maintenance.norms.row_merging import LISTS, carried
from maintenance.norms.spec import Spec, stored_spec
from maintenance.norms.spec_input import SPEC_FIELDS, read_lengths, read_spec

Changes = Mapping[str, Any]
# {"number": in the ledger, "over": the lists that it was made from, if only its differences count}
ENTERED = "entered"


def merged(data: Changes, changes: Changes) -> dict[str, Any]:
    """Lengths change one by one, and None removes one. Any other field is replaced whole."""
    lengths = {**data.get("lengths", {}), **changes.get("lengths", {})}
    in_order = (jumpers.CODED_LENGTH, *jumpers.LENGTHS)
    return {**data, **changes, "lengths": {name: lengths[name] for name in in_order if lengths.get(name)}}


def folded(revisions: Iterable[Changes]) -> Spec:
    """The spec after these accepted revisions, the first nominal data first."""
    data: dict[str, Any] = {}
    ordered = list(revisions)
    for changes in ordered:
        data = merged(data, changes)
    if ENTERED in data:
        data |= {field: _list_after(field, [each for each in ordered if field in each]) for field in LISTS}
    return stored_spec(json.dumps({field: data[field] for field in SPEC_FIELDS}))


def _list_after(field: str, revisions: Sequence[Changes]) -> list[Any]:
    numbers = [changes.get(ENTERED, {}).get("number", 0) for changes in revisions]

    @cache
    def as_known(count: int, until: int) -> list[Any]:
        """The list after the first `count` revisions, of those entered up to the number `until`."""
        rows: list[Any] = []
        for index in (index for index in range(count) if numbers[index] <= until):
            seen = revisions[index].get(ENTERED, {}).get("over", {}).get(field)
            if seen is None:
                came_late = any(numbers[index] < number <= until for number in numbers[:index])
                seen = as_known(index, numbers[index]) if came_late else rows
            rows = carried(field, seen, rows, revisions[index][field])
        return rows

    return as_known(len(revisions), max(numbers))


def with_place(changes: Changes, number: int, over: Spec | None = None) -> dict[str, Any]:
    """Clean changes as they are stored. With `over`, their lists count only where they differ from it."""
    if not (lists := [field for field in LISTS if field in changes]):
        return dict(changes)
    seen = {"over": {field: over.as_json()[field] for field in lists}} if over else {}
    return {**changes, ENTERED: {"number": number, **seen}}


def stated(changes: Changes) -> dict[str, Any]:
    """Stored changes as their author gave them."""
    return {field: value for field, value in changes.items() if field != ENTERED}


def carried_lists(old: Spec, new: Spec, changes: Changes) -> dict[str, Any]:
    """The lists among changes that were made to `old`, as if they had been made to `new`."""
    was, now = old.as_json(), new.as_json()
    return {
        field: carried(field, was[field], now[field], changes[field]) for field in LISTS if field in changes
    }


def revised(spec: Spec, changes: Changes) -> Spec:
    """The spec with changes as a user gave them. Raises `Invalid`."""
    problems, lengths = Problems(), {}
    with problems.at("lengths"), problems.under("lengths."):
        given = typed.read_optional_mapping(changes.get("lengths"))
        lengths = {name: f"{length:f}" for name, length in read_lengths(given).items()}
        lengths = dict.fromkeys(map(jumpers.fold, given), "") | lengths
    problems.raise_if_any()
    return read_spec(merged(spec.as_json(), {**changes, "lengths": lengths}))


def read_changes(spec: Spec, changes: Changes) -> dict[str, Any]:
    """The changes as a user gave them, in the form that is stored. Raises `Invalid`."""
    new = revised(spec, changes).as_json()
    clean = {field: new[field] for field in SPEC_FIELDS if field in changes}
    if named := typed.read_optional_mapping(changes.get("lengths")):
        clean["lengths"] = {name: new["lengths"].get(name) for name in map(jumpers.fold, named)}
    else:
        clean.pop("lengths", None)
    return clean


def changes_between(before: Spec, after: Spec) -> dict[str, Any]:
    new = after.as_json()
    changes = {field: new[field] for field in SPEC_FIELDS if getattr(before, field) != getattr(after, field)}
    if "lengths" in changes:
        changes["lengths"] = {
            name: new["lengths"].get(name)
            for name in {**before.lengths, **after.lengths}
            if before.lengths.get(name) != after.lengths.get(name)
        }
    return changes


def coding_of(spec: Spec) -> tuple[object, ...]:
    """What card 1 verifies: codes, routes and groups."""
    codes = {generator.slot: int(generator.code) for generator in spec.generators if generator.code}
    return (
        codes,
        spec.routes,
        [(g.no, g.routes, {s: set(f) for s, f in g.frequencies.items()}) for g in spec.groups],
    )
