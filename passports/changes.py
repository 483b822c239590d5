"""A passport's table of changes, by which an old row is read against the nominal data of its day."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import pairwise

from maintenance.norms.spec import Spec
from maintenance.norms.words import show
from maintenance.registry.models import Revision
from passports.signatures import stamp
from passports.tables import DASH, Block, Cell, Table, cells
from passports.volume import Volume

# By the field of a revision: each printed fact's name, and its words.
Facts = Mapping[str, Mapping[str, str]]


def changes_part(volume: Volume, facts_of: Callable[[Spec], Facts]) -> dict[str, Table]:
    """Empty if nothing has changed, so that such a passport keeps its fingerprint."""
    blocks: list[Block] = []
    for before, stage in pairwise(one for one in volume.stages if (one.since or date.min) <= volume.day):
        old, new = facts_of(before.spec), facts_of(stage.spec)
        for field in new:
            basis, signers = grounds([order for order in stage.revisions if field in order.changes])
            for name in {**old[field], **new[field]}:
                was, now = old[field].get(name, DASH), new[field].get(name, DASH)
                if was != now:
                    blocks.append([[*cells(show(stage.since), name, was, now, basis), signers]])
    head = [cells("Дата\nизменения", "Что изменилось", "Было", "Стало", "Основание для изменения", "Подпись")]
    return {"changes_table": Table(["date", "", "", "", "", "signature"], head, blocks)} if blocks else {}


def grounds(orders: Sequence[Revision]) -> tuple[str, Cell]:
    """The basis of a change, and the cell of those who signed it."""
    signers = "\n".join(dict.fromkeys(order.signature["name"] for order in orders))
    # Small print, which the fingerprint leaves out: a printout of format 1 lacks it, and is still current.
    stamps = "; ".join(dict.fromkeys(stamp(order.signed_at, order.point.district) for order in orders))
    basis = "; ".join(dict.fromkeys(order.basis for order in orders if order.basis))
    return basis, Cell(signers, kind="signed", remark=stamps and f"внёс, {stamps}")
