"""Attaching an upload of scans to their points, all or nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from uuid import UUID, uuid4, uuid5

from django.db import transaction

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base import attachments
from maintenance.base.models import Attachment, Withdrawal
from maintenance.checks.attaching import attach
from maintenance.checks.locks import lock_points
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import SCAN, Dependent, made_by, note_made
from maintenance.exchange.points import Progress
from maintenance.exchange.report import Place, Report
from maintenance.exchange.scans.archive import Scan
from maintenance.exchange.scans.matching import Matcher
from maintenance.exchange.tables import IGNORED
from maintenance.lifecycle.withdrawing import withdraw
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase
from maintenance.registry.details import label_of
from maintenance.registry.models import Point

# `attach` keeps a hundred characters of a name.
LONGEST_STEM = 90


@dataclass(frozen=True)
class Match:
    scan: Scan
    point: Point | None = None
    is_left_out: bool = False
    # Why it has no point.
    cause: object = ""


def matches_of(scans: Sequence[Scan], matcher: Matcher, mapping: Mapping[str, str]) -> Iterator[Match]:
    """`mapping` gives a point, or `IGNORED`, by the name of a file or of a folder."""
    for scan in (scan for scan in scans if not scan.is_service_file):
        parts = scan.name.split("/")
        names = ("/".join(parts[:end]) for end in range(len(parts), 0, -1))
        chosen = next((mapping[name] for name in names if name in mapping), None)
        if chosen == IGNORED:
            yield Match(scan, is_left_out=True)
        elif chosen and (point := matcher.named(chosen)):
            yield Match(scan, point)
        elif chosen:
            yield Match(scan, cause=phrase("The district has no point “%(name)s”.", name=chosen))
        elif len(found := matcher.candidates(scan.name)) == 1:
            yield Match(scan, found[0])
        elif found:
            cause = phrase("The name fits several points: %(points)s. Choose one, or leave the file out.")
            yield Match(scan, cause=cause.given(points=tuple(map(label_of, found))))
        else:
            cause = phrase("The name tells no point of the district. Choose one, or leave the file out.")
            yield Match(scan, cause=cause)


def undoing_id(attachment: UUID) -> UUID:
    """Of the withdrawal that undoes an import. Any other took the file off by hand."""
    return uuid5(attachment, "import undone")


class ScansUndo:
    def __init__(self, run: ImportRun) -> None:
        self.run = run

    def dependents(self) -> list[Dependent]:
        return []

    def apply(self, by: User, reason: str) -> None:
        require(by, Role.SUPERVISOR, self.run.district_id)
        ids = [scan["uuid"] for scan in made_by(self.run, SCAN)]
        for attachment in Attachment.objects.standing().filter(uuid__in=ids).order_by("pk"):
            withdraw(by=by, id=undoing_id(attachment.uuid), subject=attachment, reason=reason)


@dataclass(frozen=True)
class Checked:
    """A sound file. Its bytes are not held: an upload may be larger than the memory."""

    scan: Scan
    point: Point
    sha256: str
    media_type: str


class ScansImport:
    """The report names a file in the `heading` of a place."""

    undo = ScansUndo

    def __init__(
        self,
        district: District,
        scans: Sequence[Scan],
        mapping: Mapping[str, str],
        report: Report,
        progress: Progress,
    ) -> None:
        self.report, self.checked = report, list[Checked]()
        for scan in (scan for scan in scans if scan.is_service_file):
            report.pass_over(Place(heading=scan.name), phrase("A service file, not a scan."))
        matches = list(matches_of(scans, Matcher(district), mapping))
        if not matches:
            report.refuse(Place(), phrase("The archive holds no scans."))
        for done, match in enumerate(matches):
            progress(done, len(matches))
            self._check(match)
        self._as_read = Report().become(report)
        self._plan()

    def _check(self, match: Match) -> None:
        place = Place(heading=match.scan.name)
        if match.is_left_out:
            self.report.pass_over(place, phrase("Left out, as was asked."))
        elif match.point is None:
            self.report.refuse(place, match.cause)
        else:
            try:
                content = match.scan.read()
                self.checked.append(Checked(match.scan, match.point, content.sha256, content.media_type))
            except Unreadable as error:
                self.report.refuse(place, error.cause)

    def _plan(self) -> None:
        self.report.become(self._as_read)
        self.new: list[Checked] = []
        ids = {str(file.point.pk) for file in self.checked}
        stored = Attachment.objects.filter(subject_type="point", subject_id__in=ids)
        voids = dict(
            Withdrawal.objects.filter(subject__in=stored.values("uuid")).values_list("subject", "uuid")
        )
        attached, taken_off = set(), set()
        for uuid, point_id, sha256 in stored.values_list("uuid", "subject_id", "sha256"):
            if uuid not in voids:
                attached.add((int(point_id), sha256))
            elif voids[uuid] != undoing_id(uuid):
                taken_off.add((int(point_id), sha256))
        for file in self.checked:
            place, key, label = (
                Place(heading=file.scan.name),
                (file.point.pk, file.sha256),
                label_of(file.point),
            )
            if key in attached:
                cause = phrase("%(point)s already has this scan.", point=label)
                self.report.will("skipped", place, file.scan.name, cause)
            elif key in taken_off:
                cause = phrase("This scan was taken off %(point)s by hand, and stays off.", point=label)
                self.report.warn(place, cause)
                self.report.will("skipped", place, file.scan.name, cause)
            else:
                attached.add(key)
                self.new.append(file)
                self.report.will("created", place, file.scan.name, label)

    def apply(self, by: User, basis: str, progress: Progress) -> None:
        # Unpacked and stored first, so that other writers wait only for the rows.
        for done, file in enumerate(self.new):
            progress(done, len(self.new))
            if not attachments.path_of(file.sha256).exists():
                attachments.keep(file.scan.read())
        with transaction.atomic():
            lock_points(file.point.pk for file in self.checked)
            # Anew, since the same scans may have come from someone else meanwhile.
            self._plan()
            made = []
            for file in self.new:
                kept = attachments.kept_file(file.sha256, file.media_type)
                [attachment] = attach(by=by, subject=file.point, files=[(uuid4(), _caption(file), kept)])
                made.append({"uuid": str(attachment.uuid)})
            note_made(SCAN, made)


def _caption(file: Checked) -> str:
    """With an extension, or `attach` would take the Н of Вх.Н for one."""
    stem, _dot, extension = (name := file.scan.name.rpartition("/")[2]).rpartition(".")
    stem = stem if stem and extension.isascii() and len(extension) > 2 else name
    return f"{stem[:LONGEST_STEM]}.{attachments.EXTENSIONS[file.media_type]}"
