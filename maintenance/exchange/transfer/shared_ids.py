"""Ids of the railway's systems that a transfer would bring together."""

from collections.abc import Collection, Iterator
from typing import Any

from maintenance.exchange.transfer.move import Move
from maintenance.registry.external_ids import with_ids
from maintenance.registry.models import Point, Station, Unit


def shared_ids(move: Move, unit_ids: Collection[int]) -> Iterator[str]:
    """Each with the name of what brings it. `unit_ids` are of the units that arrive."""
    going: dict[Any, Any] = {
        Station: [station.pk for station in move.stations],
        Point: move.points.values("pk"),
        Unit: unit_ids,
    }
    for model, ids in going.items():
        there = with_ids(model, move.district)
        if move.former.railway_id == move.district.railway_id:
            # Sharing with a third district is nothing new.
            there = there.filter(district=move.district)
        for row in with_ids(model, move.former).filter(
            pk__in=ids, external_id__in=there.values("external_id")
        ):
            yield f"{row.external_id} ({getattr(row, 'full_name', row)})"
