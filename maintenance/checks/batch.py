"""A batch is saved whole or not at all. Its faults are named `INDEX.KEY`; one item is a batch of one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid

Item = TypeVar("Item")
Result = TypeVar("Result")


def each(items: Sequence[Item], read: Callable[[Item], Result]) -> list[Result]:
    """Reads every item, and raises with the faults of all of them."""
    results, errors = [], {}
    for index, item in enumerate(items):
        try:
            results.append(read(item))
        except Invalid as error:
            errors[index] = error
    if errors:
        kind = Conflict if all(isinstance(error, Conflict) for error in errors.values()) else Invalid
        raise kind(
            {f"{i}.{key}": cause for i, error in errors.items() for key, cause in error.problems.items()}
        )
    return results


@contextmanager
def batch_of_one() -> Iterator[None]:
    """Drops the index from the names of the faults."""
    try:
        yield
    except Invalid as error:
        kind = Conflict if isinstance(error, Conflict) else Invalid
        raise kind({key.removeprefix("0."): cause for key, cause in error.problems.items()}) from None
