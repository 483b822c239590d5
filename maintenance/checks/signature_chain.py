"""Appending to the chain of signatures that stands beside each point's ledger."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from uuid import UUID, uuid4

from django.db import IntegrityError, transaction
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from maintenance.accounts.models import User
from maintenance.base.bulk import insert_rows
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.checks.ledger import ID_TAKEN, canonical, chained
from maintenance.checks.locks import follow_transfers, lock_points
from maintenance.checks.models import Entry, Meaning, Signature
from maintenance.checks.printing_ahead import print_after_signatures
from maintenance.registry.models import Point

FORMAT = 1


class Chains:
    """The chains of some points, under the lock of their ledgers: no record is replaced meanwhile."""

    def __init__(self, by: User, point_ids: Iterable[int]) -> None:
        points = Point.objects.filter(pk__in=list(lock_points(point_ids)))
        # A statement of its own: one that waited for the lock would not see what was appended meanwhile.
        last = Signature.objects.filter(point=OuterRef("pk")).order_by("-number")[:1]
        heads = points.values_list("pk", Subquery(last.values("number")), Subquery(last.values("hash")))
        self._heads = {pk: (number or 0, hash_ or "") for pk, number, hash_ in heads}
        self.by, self.now = by, timezone.now()
        self.appended: list[Signature] = []

    def append(self, record: Entry, meaning: Meaning, id_: UUID | None = None, **said: str) -> Signature:
        """It is saved when the block ends, and its `pk` is not read back."""
        last_number, last_hash = self._heads[record.point_id]
        signature = Signature(
            uuid=id_ or uuid4(),
            point_id=record.point_id,
            number=last_number + 1,
            record=record,
            meaning=meaning.value,
            by_id=self.by.pk,
            at=self.now,
        )
        head = {"format": FORMAT, "id": signature.uuid, "point": record.point_id, "number": signature.number}
        about = {"record": record.uuid, "record_hash": record.hash, "meaning": meaning.value}
        foot = {"by": self.by.signature(), "account": self.by.pk, "at": self.now}
        signature.text = canonical({**head, **about, **said, **foot})
        signature.hash, signature.is_new = chained(last_hash, signature.text), True
        self._heads[record.point_id] = (signature.number, signature.hash)
        self.appended.append(signature)
        return signature


@contextmanager
def open_chains(by: User, records: Sequence[Entry]) -> Iterator[Chains]:
    with transaction.atomic():
        chains = Chains(by, (record.point_id for record in records))
        follow_transfers(records)
        yield chains
        try:
            insert_rows(chains.appended)
        except IntegrityError:
            # The same id, sent for two points at once.
            raise Conflict({"id": ID_TAKEN}) from None
        note_changes(("signature", one.uuid, one.record.district_id) for one in chains.appended)
        print_after_signatures(chains.appended)
