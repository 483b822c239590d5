"""Reading the change feed.

Ids are given before a transaction commits, so a reader that paged by id would skip the rows that commit
late. A row gets its number only once it is visible, under one lock: numbers become visible in their order.
"""

import re
from dataclasses import dataclass

from django.db import transaction
from django.db.models import F, Min, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from maintenance.accounts.models import District, Railway, User
from maintenance.base.bulk import insert_values
from maintenance.base.feed import BATCH, NOTED_FIELDS, RAILWAY_ONLY, WHOLE_RAILWAY
from maintenance.base.feed_kinds import kinds
from maintenance.base.models import Change, FeedHead
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase

CURSOR = re.compile(r"([0-9a-f]{12})-([0-9]{1,18})")
BATCHES_IN_A_TICK = 10
# Stands for the district of an object that has left a railway.
DEPARTED = RAILWAY_ONLY


class StaleCursor(Exception):
    """The cursor comes from another database, or from before this one was restored."""


@dataclass(frozen=True)
class FeedPage:
    # (type, id) of each object, once.
    changed: list[tuple[str, str]]
    cursor: str


def read_feed(*, user: User, after: str, limit: int) -> FeedPage:
    """A blank cursor is the beginning. The page is empty only if nothing that has committed is left."""
    position = _position(after)
    districts = None if user.district_ids is None else [WHOLE_RAILWAY, *user.district_ids]
    if districts and user.railway_id:
        districts.append(RAILWAY_ONLY)
    has_numbered = False
    while True:
        # Asked first: what another reader numbers after this look is then under the head that is read next.
        has_waiting = _waiting(districts).exists()
        head = _head()
        rows = _numbered(user, position, head.last_number, limit)
        if not has_waiting or len(rows) == limit or (rows and has_numbered):
            break
        _number_batch(districts)
        has_numbered = True
    reached = rows[-1][0] if len(rows) == limit else head.last_number
    return FeedPage(list(dict.fromkeys(row[1:] for row in rows)), f"{head.epoch}-{reached}")


def number_waiting() -> None:
    """On each tick, so that readers seldom have to write."""
    for _batch in range(BATCHES_IN_A_TICK):
        if not _waiting(None).exists():
            return
        _number_batch(None)


def hand_over(*, district: District, former: Railway) -> None:
    """Notes all of a district's objects anew: one railway's readers now gain them, the other's lose them."""
    noted = Change.objects.filter(district_id=district.pk).exclude(type="period")
    objects = list(noted.values_list("type", "object_id").annotate(first=Min("pk")).order_by("first"))
    fields = [*NOTED_FIELDS, Change._meta.get_field("railway_id")]
    for district_id, railway_id in ((DEPARTED, former.pk), (district.pk, district.railway_id)):
        for start in range(0, len(objects), BATCH):
            types, ids, _first = zip(*objects[start : start + BATCH], strict=True)
            insert_values(Change, fields, [types, ids, [district_id] * len(ids), [railway_id] * len(ids)])
    # A railway's people answer for its own districts' crews only.
    [people] = kinds(["person"])
    people.note(people.rows().filter(railway__in=[former, district.railway_id]))


def _position(cursor: str) -> int:
    if not cursor:
        return 0
    parts = CURSOR.fullmatch(cursor)
    if parts is None:
        raise Invalid({"after": phrase("Give the cursor of an earlier answer, or none to start.")})
    head = _head()
    if parts[1] != head.epoch or int(parts[2]) > head.last_number:
        raise StaleCursor
    return int(parts[2])


def _head() -> FeedHead:
    return FeedHead.objects.get_or_create(pk=FeedHead.ONLY)[0]


def _waiting(districts: list[int] | None) -> QuerySet[Change]:
    """A reader numbers only its own districts' rows, so another's large import costs it nothing."""
    rows = Change.objects.filter(number=None)
    return rows if districts is None else rows.filter(district_id__in=districts)


@transaction.atomic
def _number_batch(districts: list[int] | None) -> None:
    # On SQLite the transaction is itself the lock.
    head = FeedHead.objects.select_for_update().get_or_create(pk=FeedHead.ONLY)[0]
    ids = list(_waiting(districts).order_by("district_id", "pk").values_list("pk", flat=True)[:BATCH])
    if not ids:
        return
    # Numbers need only rise, so one shift of the ids numbers the batch in one statement.
    shift = head.last_number + 1 - min(ids)
    railway = District.objects.filter(pk=OuterRef("district_id")).values("railway_id")
    Change.objects.filter(pk__in=ids).update(
        number=F("pk") + shift, railway_id=Coalesce("railway_id", Subquery(railway))
    )
    head.last_number = max(ids) + shift
    head.save(update_fields=["last_number"])


def _numbered(user: User, after: int, until: int, limit: int) -> list[tuple[int, str, str]]:
    """Each part is one range of an index."""
    if user.district:
        shared = Q(district_id=WHOLE_RAILWAY, railway_id=user.district.railway_id)
        parts = [Q(district_id=user.district_id), shared]
    else:
        parts = [Q(railway_id=user.railway_id) if user.railway_id else Q()]
    rows = Change.objects.filter(number__gt=after, number__lte=until).order_by("number")
    columns = ("number", "type", "object_id")
    return sorted(row for part in parts for row in rows.filter(part).values_list(*columns)[:limit])[:limit]
