"""For `sautops verify`. The triggers let a row's district change, so each must be where the ledger says."""

from collections.abc import Iterator
from contextlib import suppress

from django.db.models import F

from maintenance.base.models import Attachment
from maintenance.checks.integrity import UNREADABLE, in_batches, named
from maintenance.checks.models import Defect, Entry, EntryType
from maintenance.planning.models import Comment, Countersignature, Trip
from maintenance.registry.models import Point

# By model: the way to its point.
EVIDENCE = {Entry: "point", Defect: "point", Countersignature: "record__point", Comment: "record__point"}
# By an attachment's `subject_type`: the model, and the field that names its row.
SUBJECTS = {
    "point": (Point, "pk"),
    "record": (Entry, "uuid"),
    "event": (Entry, "uuid"),
    "defect": (Defect, "uuid"),
    "trip": (Trip, "uuid"),
}


def district_faults() -> Iterator[str]:
    points = Point.objects.select_related("station", "district")
    for point in points.exclude(district=F("station__district")):
        yield f"{named(point)}: it is not in its station's district."
    transfers = Entry.objects.filter(type=EntryType.TRANSFER).order_by("number")
    for entry in {one.point_id: one for one in transfers.select_related("point")}.values():
        # The ledger's own check names a text that cannot be read.
        with suppress(*UNREADABLE):
            if entry.body["district"] != entry.point.district_id:
                yield f"{named(entry.point)}: its history puts it in {entry.body['codes'][1]}."
    for model, path in EVIDENCE.items():
        strays = model._base_manager.exclude(district=F(f"{path}__district")).values(path)
        for point in points.filter(pk__in=strays):
            yield f"{named(point)}: a row of {model._meta.db_table} was moved to another district."
    for subject_type, (subject, field) in SUBJECTS.items():
        for files in in_batches(Attachment.objects.filter(subject_type=subject_type)):
            found = subject._base_manager.filter(**{f"{field}__in": [file.subject_id for file in files]})
            districts = {str(id_): district_id for id_, district_id in found.values_list(field, "district")}
            for file in files:
                if districts.get(file.subject_id, file.district_id) != file.district_id:
                    yield f"Attachment {file.uuid} “{file.name}” was moved to another district."
