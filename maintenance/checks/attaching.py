"""Attaching photos and PDFs to whatever belongs to a district."""

from collections.abc import Iterable
from pathlib import PureWindowsPath
from typing import IO
from uuid import UUID

from django.db import transaction
from django.db.models import Model, QuerySet

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.attachments import EXTENSIONS, keep, read_content
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_each
from maintenance.base.models import Attachment
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.models import Entry
from maintenance.norms.problems import Problems
from maintenance.norms.typed import printable, undirected
from maintenance.registry.models import Point


def subject_key(subject: Model) -> dict[str, str]:
    """The subject's type and id as REST has them."""
    subject_type = subject.type if isinstance(subject, Entry) else subject._meta.model_name
    public_id = subject.pk if isinstance(subject, Point) else getattr(subject, "uuid", subject.pk)
    return {"subject_type": str(subject_type), "subject_id": str(public_id)}


def attachments_of(*subjects: Model) -> QuerySet[Attachment]:
    """Of one or several subjects of one type, which the caller has found through `visible_to`."""
    keys = [subject_key(subject) for subject in subjects]
    ids = [key["subject_id"] for key in keys]
    ids += map(str, earlier_versions(subject for subject in subjects if isinstance(subject, Entry)))
    of_type = Attachment.objects.standing().filter(subject_type=keys[0]["subject_type"])
    return of_type.filter(subject_id__in=ids).order_by("pk")


def earlier_versions(entries: Iterable[Entry]) -> dict[UUID, Entry]:
    """By the id of each entry that one of these amends, at any remove: the one of these that has its files.

    Files follow an amendment, also those that arrive from a phone after it.
    """
    by_number = sorted(entries, key=lambda entry: entry.number)
    amendments = {(entry.point_id, entry.place): entry for entry in by_number if entry.replaces_id}
    points, places = ({key[part] for key in amendments} for part in (0, 1))
    rows = Entry.objects.filter(point__in=points, place__in=places)
    return {
        uuid: amendment
        for uuid, point_id, place, number in rows.values_list("uuid", "point", "place", "number")
        if (amendment := amendments.get((point_id, place))) and number < amendment.number
    }


def attach(*, by: User, subject: Model, files: Iterable[tuple[UUID, str, IO[bytes]]]) -> list[Attachment]:
    """Attaches all of the (id, name, file) or none. One sent before comes back with `is_new` false."""
    require(by, Role.MECHANIC, subject.serializable_value("district"))
    problems, contents = Problems(), []
    for id_, name, file in files:
        with problems.at("file"):
            contents.append((id_, name, read_content(file)))
    problems.raise_if_any()
    for _id, _name, content in contents:
        keep(content)

    attached = []
    with transaction.atomic():
        # A transfer of the station either waits for these files, or has already moved their subject.
        stored = type(subject)._base_manager.filter(pk=subject.pk).select_for_update(no_key=True)
        district_id = stored.values_list("district", flat=True).get()
        for id_, name, content in contents:
            identity = {**subject_key(subject), "sha256": content.sha256}
            # The extension follows the content, so that a saved copy opens as what it is.
            stem = PureWindowsPath(" ".join(printable(undirected(name)).split())).stem or "file"
            described = {
                "name": f"{stem}.{EXTENSIONS[content.media_type]}",
                "media_type": content.media_type,
                "size": len(content.data),
                "district_id": district_id,
                "added_by": by,
            }
            attachment, is_new = Attachment.objects.get_or_create(uuid=id_, defaults=identity | described)
            if any(getattr(attachment, field) != value for field, value in identity.items()):
                raise Conflict({"id": ID_TAKEN})
            attachment.is_new = is_new
            attached.append(attachment)
        note_each("attachment", *(new for new in attached if new.is_new))
    return attached
