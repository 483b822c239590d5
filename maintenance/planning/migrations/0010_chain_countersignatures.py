"""Chains the countersignatures of format 1. Each says when that was done: it vouches for nothing before."""

import hashlib
import json
from itertools import islice
from uuid import uuid4

from django.db import migrations
from django.utils import timezone

BATCH = 2000


def chain(apps, schema_editor):
    signature_model = apps.get_model("checks", "Signature")
    rows = apps.get_model("planning", "Countersignature").objects.order_by("record__point", "at", "pk")
    columns = ("record__point", "record", "record__uuid", "record__hash", "by", "signature", "at")

    def signatures():
        last_point, number, hash_, now = None, 0, "", timezone.now()
        for point, record, record_id, record_hash, by, person, at in rows.values_list(*columns).iterator(
            BATCH
        ):
            if point != last_point:
                last_point, number, hash_ = point, 0, ""
            id_, number = uuid4(), number + 1
            body = {"format": 1, "id": str(id_), "point": point, "number": number}
            body |= {"record": str(record_id), "record_hash": record_hash, "meaning": "countersigned"}
            body |= {"chained_at": now.isoformat(), "by": person, "account": by, "at": at.isoformat()}
            text = json.dumps(body, ensure_ascii=False, separators=(",", ":"))
            hash_ = hashlib.sha256((hash_ + text).encode()).hexdigest()
            fields = {"point_id": point, "record_id": record, "by_id": by, "meaning": "countersigned"}
            yield signature_model(uuid=id_, number=number, at=at, text=text, hash=hash_, **fields)

    made = signatures()
    while batch := list(islice(made, BATCH)):
        signature_model.objects.bulk_create(batch)


class Migration(migrations.Migration):
    dependencies = [("planning", "0009_returned_records")]

    operations = [migrations.RunPython(chain, migrations.RunPython.noop)]
