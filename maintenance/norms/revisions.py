"""Revisions of nominal data. A revision holds only what it changes, so the order of arrival is no matter."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from maintenance.norms import jumpers, typed
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec, stored_spec
from maintenance.norms.spec_input import SPEC_FIELDS, read_lengths, read_spec

Changes = Mapping[str, Any]


def merged(data: Changes, changes: Changes) -> dict[str, Any]:
    """Lengths change one by one, and None removes one. Any other field is replaced whole."""
    lengths = {**data.get("lengths", {}), **changes.get("lengths", {})}
    in_order = (jumpers.CODED_LENGTH, *jumpers.LENGTHS)
    return {**data, **changes, "lengths": {name: lengths[name] for name in in_order if lengths.get(name)}}


def folded(revisions: Iterable[Changes]) -> Spec:
    """The spec after these accepted revisions, the first nominal data first."""
    data: dict[str, Any] = {}
    for changes in revisions:
        data = merged(data, changes)
    return stored_spec(json.dumps({field: data[field] for field in SPEC_FIELDS}))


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
