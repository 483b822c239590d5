"""The attachments of what a dossier tells of, each with its place in the ZIP."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import PurePosixPath
from typing import NamedTuple

from django.db.models import Model, Q

from maintenance.base.attachments import EXTENSIONS, path_of
from maintenance.base.models import Attachment
from maintenance.checks.attaching import earlier_versions, subject_key
from maintenance.checks.models import Entry, EntryType
from maintenance.norms.words import show
from maintenance.planning.models import Trip
from passports.dossier.blocks import Block, Text, alarming, name_of, numbered, row
from passports.dossier.evidence import Evidence
from passports.dossier.record_tables import subject_of
from passports.file_names import unused_path

FOLDER = "Вложения"


class Subject(NamedTuple):
    """What files may be attached to."""

    row: Model
    folder: str
    # What its files' names begin with.
    prefix: str
    # What the dossier calls it.
    about: str


@dataclass(frozen=True)
class File:
    attachment: Attachment
    subject: Model
    # Names the subject.
    about: str
    path: str
    is_on_disk: bool

    @property
    def is_oscillogram(self) -> bool:
        """An image of a ride or of commissioning, which the PDF shows."""
        subject = self.subject
        if isinstance(subject, Entry) and subject.card and subject.successor is None:
            keeps_them = subject.card_info.from_train or subject.card_info.is_section_2
        else:
            keeps_them = isinstance(subject, Trip)
        return keeps_them and self.attachment.is_image and self.is_on_disk


def files_of(evidence: Evidence) -> list[File]:
    subjects = {_key_of(found.row): found for found in _subjects(evidence)}
    _add_earlier_versions(subjects)
    ids = defaultdict(list)
    for subject_type, subject_id in subjects:
        ids[subject_type].append(subject_id)
    of_these = Q(pk__in=[])
    for subject_type, own in ids.items():
        of_these |= Q(subject_type=subject_type, subject_id__in=own)
    taken: set[str] = set()
    files = []
    for one in Attachment.objects.visible_to(evidence.user).standing().filter(of_these).order_by("pk"):
        subject, folder, prefix, about = subjects[one.subject_type, one.subject_id]
        name = f"{prefix} {PurePosixPath(one.caption).stem}".strip()
        path = unused_path(folder, name, taken, EXTENSIONS[one.media_type])
        files.append(File(one, subject, about, f"{FOLDER}/{path}", path_of(one.sha256).exists()))
    return sorted(files, key=lambda file: file.path)


def _subjects(evidence: Evidence) -> Iterator[Subject]:
    for point in evidence.points:
        yield Subject(point, name_of(point), "", f"Точка {name_of(point)}")
    for entry in [*evidence.records, *evidence.happenings]:
        # An amended entry's files belong to the one that replaced it.
        if entry.state != "amended" and entry.type in (EntryType.RECORD, EntryType.EVENT):
            name, what = name_of(evidence.all_points[entry.point_id]), subject_of(entry)
            about = f"{name}: {what}, {show(entry.day)}"
            if entry.successor:
                yield Subject(entry, name, f"{entry.day} аннулировано", f"{about} (запись аннулирована)")
            else:
                yield Subject(entry, name, f"{entry.day} {what if entry.card else 'событие'}", about)
    for defect in evidence.all_defects:
        name = name_of(evidence.all_points[defect.point_id])
        yield Subject(
            defect, name, f"{defect.opened_on} замечание", f"{name}: замечание от {show(defect.opened_on)}"
        )
    for trip in evidence.trips:
        yield Subject(trip, "Поездки", str(trip.day), f"Поездка {show(trip.day)}, карта № {trip.card}")


def _key_of(subject: Model) -> tuple[str, str]:
    key = subject_key(subject)
    return key["subject_type"], key["subject_id"]


def _add_earlier_versions(subjects: dict[tuple[str, str], Subject]) -> None:
    """An amendment's original may be dated outside the period."""
    entries = [found.row for found in subjects.values() if isinstance(found.row, Entry)]
    for uuid, entry in earlier_versions(entries).items():
        subjects[entry.type, str(uuid)] = subjects[_key_of(entry)]


def file_blocks(files: Sequence[File]) -> list[Block]:
    rows = numbered(
        row(
            file.about,
            [
                file.path
                if file.is_on_disk
                else alarming(f"{file.attachment.caption}: файла нет на сервере"),
                Text(f"SHA-256: {file.attachment.sha256}", "hash"),
            ],
            ceil(file.attachment.size / 1024),
        )
        for file in files
    )
    columns = {"№": "no", "К чему приложен": "unit", "Файл в архиве ZIP": "prose", "Размер, КБ": "day"}
    note = "Сами файлы находятся в архиве ZIP этого досье. Аннулированные вложения не приводятся."
    return [Block("", columns, rows, "Вложений нет.", note)]
