"""The serializers that answers are built on.

A plain `ResponseSerializer` is REST framework's own: it reads a dict or an object, and its fields format the
values, a moment in the reader's time zone. The classes here leave the values to the renderer.

They have comments, not docstrings: the schema would give a docstring as each subclass's description.
"""

from collections.abc import Callable, Collection, Iterable
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, ClassVar, cast

from django.core.exceptions import ObjectDoesNotExist
from rest_framework import serializers

from sautops.api.base import Json, ResponseSerializer

Reader = Callable[[Any], Any]


@cache
def field_names(serializer: type[ResponseSerializer]) -> tuple[str, ...]:
    return tuple(serializer().fields)


class VerbatimSerializer(ResponseSerializer):
    # For JSON that is stored, or that the norms give to the phone too: it passes as it is.

    def to_representation(self, instance: Any) -> Json:
        return cast(Json, instance)


class ObjectSerializer(ResponseSerializer):
    # A field's value is what the method `<name>_of(instance)` returns, or else the attribute at its `source`.
    # Unlike a `SerializerMethodField`, such a field keeps its own type, choices and nesting in the schema.

    # If set, only these fields are read. `to_representation` then takes the rest from stored JSON.
    derived: ClassVar[Collection[str] | None] = None

    def to_representation(self, instance: Any) -> Json:
        return {name: read(instance) for name, read in self._readers}

    @cached_property
    def _readers(self) -> list[tuple[str, Reader]]:
        names = self.fields if self.derived is None else self.derived
        return [(name, self._reader(name)) for name in names]

    def _reader(self, name: str) -> Reader:
        field = self.fields[name]
        read: Reader = getattr(self, f"{name}_of", None) or _attribute(field.source_attrs, field.allow_null)
        if not isinstance(field, serializers.BaseSerializer):
            return read
        return lambda instance: None if (value := read(instance)) is None else field.to_representation(value)


def _attribute(path: list[str], may_be_null: bool) -> Reader:
    """A missing relation on the way gives null, if the field allows it. A misspelt name always raises."""
    if not path:
        return lambda instance: instance
    if len(path) == 1 or not may_be_null:
        return attrgetter(".".join(path))

    def read(value: Any) -> Any:
        try:
            for name in path:
                if (value := getattr(value, name)) is None:
                    break
        except ObjectDoesNotExist:
            return None
        return value

    return read


class BatchList(serializers.ListSerializer[Any]):
    def to_representation(self, data: Any) -> list[Json]:
        return cast(BatchSerializer, self.child).represent_all(data)


class BatchSerializer(ObjectSerializer):
    # For rows that must be loaded together, so that a list takes a fixed number of queries.

    class Meta:
        list_serializer_class = BatchList

    def load(self, rows: Iterable[Any]) -> Iterable[object]:
        """For each row, the object that the fields read."""
        raise NotImplementedError

    def represent_all(self, rows: Iterable[Any]) -> list[Json]:
        return list(map(super().to_representation, self.load(rows)))

    def to_representation(self, instance: Any) -> Json:
        return self.represent_all([instance])[0]
