"""Puts back, from a mirror's copy, what was entered after the backup that has been restored."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property, partial
from typing import Any, NamedTuple
from uuid import UUID

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import District, Role, User
from maintenance.base.doubts import noting
from maintenance.base.keys import search_key
from maintenance.base.models import Attachment
from maintenance.checks import defect_handling
from maintenance.checks.ledger import Recovery, recovering
from maintenance.checks.models import Defect, DefectState, Entry, Record, Signature, SwitchOffRequest
from maintenance.checks.outages import SWITCHES
from maintenance.checks.recovered import append_event, append_record, append_switching, void_switching
from maintenance.checks.register import create_point, revise_point
from maintenance.checks.voiding import void_entry
from maintenance.exchange.transfer.stations import transfer_station
from maintenance.lifecycle.models import CrewReport, Renewal, UnitEntry
from maintenance.norms.problems import Invalid
from maintenance.planning.models import Absence, Approval, Comment, Countersignature, Postponement, Trip
from maintenance.registry.details import DETAIL_FIELDS
from maintenance.registry.external_ids import change_external_id
from maintenance.registry.models import Point, Revision, Station, Transfer
from maintenance.registry.stations import create_station
from sautops.backup.archive import BackupError
from sautops.backup.mirror_copy import Copy, Json

# What is only named: the model, its id, and that id's key in the feed.
LEFT_IN_THE_COPY: dict[str, tuple[Any, str, str]] = {
    "attachment": (Attachment, "uuid", "id"),
    "trip": (Trip, "uuid", "id"),
    "comment": (Comment, "uuid", "id"),
    "signature": (Signature, "uuid", "id"),
    "countersignature": (Countersignature, "record__uuid", "record"),
    "switch_off_request": (SwitchOffRequest, "uuid", "id"),
    "renewal": (Renewal, "uuid", "id"),
    "report": (CrewReport, "uuid", "id"),
    "approval": (Approval, "uuid", "id"),
    "absence": (Absence, "uuid", "id"),
    "postponement": (Postponement, "uuid", "id"),
}
APPENDS = {"record": append_record, "event": append_event} | dict.fromkeys(SWITCHES, append_switching)


class Step(NamedTuple):
    caption: str
    do: Callable[[], object]
    # The id of what it puts back, where the caption alone does not tell it.
    key: str = ""

    def take(self) -> None:
        """All of it or nothing. What a page would ask about was answered when it was first entered."""
        with noting(), transaction.atomic():
            self.do()


class Recoverer:
    """Compares one copy with the database."""

    def __init__(self, copy: Copy, by: User) -> None:
        self.copy, self.by = copy, by
        self.points = {point["id"]: point for point in copy.all("point")}
        self.stations = {station["id"]: station for station in copy.all("station")}
        self.voids = {void["id"]: void for void in copy.all("void")}
        self.new_logins: list[str] = []
        here = {str(uuid) for uuid in Point.objects.values_list("uuid", flat=True)}
        if here and self.points and not any(point["uuid"] in here for point in self.points.values()):
            raise BackupError("This copy comes from another database: none of its points is here.")

    def steps(self) -> list[Step]:
        """In the order of their first entry, so that each finds what it rested on."""
        entries = (step for type_ in ("record", "event", "switching") for step in self._entries(type_))
        timed = [*self._revisions(), *entries, *self._transfers()]
        timed.sort(key=lambda item: (datetime.fromisoformat(item[0]), item[1]))
        return [*(step for _at, _number, step in timed), *self._defects()]

    def left(self) -> Iterator[tuple[str, str]]:
        """The type and id of what the copy has, the database lacks, and no step puts back."""
        for type_, (model, field, key) in LEFT_IN_THE_COPY.items():
            for batch in self.copy.batches(type_):
                yield from ((type_, data[key]) for data in _lacking(model, batch, field, key))
        for batch in self.copy.batches("unit"):
            entries = [entry for unit in batch for entry in unit["entries"]]
            yield from (
                ("entry of a unit", data["id"]) for data in _lacking(UnitEntry, entries, "uuid", "id")
            )

    def differences(self) -> Iterator[str]:
        """In the state of points, for people to enter again."""
        for id_, data in self.points.items():
            if point := self._find_point(id_):
                for field in ("switched_off_at", "retired_on", "project"):
                    if bool(getattr(point, field)) != bool(data[field]):
                        yield f"{self._name(id_)}: {field} is {data[field]} in the copy"
                if data.get("external_id") and data["external_id"] != point.external_id:
                    yield f"{self._name(id_)}: external_id is {data['external_id']} in the copy"

    def _name(self, point_id: int) -> str:
        point = self.points.get(point_id)
        return f"{point['station_name']}, {point['name']}" if point else f"point {point_id}"

    def _find_point(self, point_id: int) -> Point | None:
        """By its uuid, or else the one that someone has made again under the same name."""
        data = self.points.get(point_id)
        if data is None:
            return None
        namesakes = Point.objects.filter(
            district__code=data["district"],
            station__search_key=search_key(data["station_name"]),
            search_key=search_key(data["name"]),
            withdrawn=False,
        )
        # A retired point that the copy has too is not the later one of its name.
        made_again = (point for point in namesakes.order_by("pk") if str(point.uuid) not in self._uuids)
        return Point.objects.filter(uuid=data["uuid"]).first() or next(made_again, None)

    @cached_property
    def _uuids(self) -> set[str]:
        return {data["uuid"] for data in self.points.values()}

    def _point(self, point_id: int) -> Point:
        if point := self._find_point(point_id):
            return point
        raise Invalid({"point": "The point is missing."})

    def _author(self, signature: Json, district: District) -> User:
        """The person as they signed, and free to write: their rights were checked then. It is never saved."""
        author = User.objects.filter(login=signature["login"]).first()
        if author is None:
            author = User(**signature, role=Role.MECHANIC, district=district, is_active=False)
            author.set_unusable_password()
            author.save()
            audit_line(self.by, "created", author, district.pk, {}).save()
            self.new_logins.append(author.login)
        author.name, author.position = signature["name"], signature["position"]
        author.role, author.is_active, author.district_ids = Role.ADMIN, True, None
        return author

    def _revisions(self) -> Iterator[tuple[str, int, Step]]:
        # One that was put back has a new id, and the time of its signing.
        here = set(Revision.with_withdrawn.values_list("point", "signed_at", "effective_on"))
        found = {id_: point.pk for id_ in self.points if (point := self._find_point(id_))}
        for data in self.copy.all("revision"):
            id_, at, name = data["point"], data["signed_at"], self._name(data["point"])
            if not data["basis"]:
                if id_ not in found and id_ in self.points:
                    yield at, -1, Step(f"{name}: the point", partial(self._create_point, data))
            elif (found.get(id_), datetime.fromisoformat(at), _day(data["effective_on"])) not in here:
                yield at, 0, Step(f"{name}: nominal data, {data['basis']}", partial(self._revise, data), at)

    def _create_point(self, first: Json) -> None:
        data = self.points[first["point"]]
        district = District.objects.filter(code=data["district"]).first()
        if district is None:
            raise Invalid({"district": f"Create the district {data['district']} first."})
        # A point that was made before a lost transfer goes with its station when that is put back.
        lost = _lacking(Transfer, self.copy.all("transfer"), "uuid", "id")
        codes = [one["former_district"] for one in lost if one["station"] == data["station"]]
        namesakes = Station.objects.filter(search_key=search_key(data["station_name"]))
        station = (
            namesakes.filter(district=district).first() or namesakes.filter(district__code__in=codes).first()
        )
        if station is None:
            about = self.stations.get(data["station"], {})
            place = {"line": about.get("line", ""), "order": about.get("order")}
            place["esr_code"] = about.get("esr_code")
            station = create_station(by=self.by, district=district, name=data["station_name"], **place)
            self._give_id(station, about)
        details = {field: data[field] for field in DETAIL_FIELDS if field in data}
        details |= {"km": data["ordinate"]} if "ordinate" in data else {}
        author = self._author(first["signed_by"], district)
        with recovering(Recovery(self.by, datetime.fromisoformat(first["signed_at"]))):
            point = create_point(by=author, station=station, data=details | first["changes"])
        # Labels in the cabinet, and entries in phones, know it by this.
        Point.objects.filter(pk=point.pk).update(uuid=data["uuid"])
        self._give_id(point, data)

    def _give_id(self, row: Station | Point, data: Json) -> None:
        # The restored data may give this id to another. The point's records must come back all the same.
        with suppress(Invalid):
            change_external_id(self.by, row, data.get("external_id"))

    def _revise(self, data: Json) -> None:
        point, at = self._point(data["point"]), datetime.fromisoformat(data["signed_at"])
        if point.revisions.filter(signed_at__gt=at).exists():
            raise Invalid({"changes": "Later nominal data have been entered since, and would be overridden."})
        author, day = self._author(data["signed_by"], point.district), _day(data["effective_on"])
        with recovering(Recovery(self.by, at)):
            revise_point(
                by=author, point=point, effective_on=day, basis=data["basis"], changes=data["changes"]
            )

    def _transfers(self) -> Iterator[tuple[str, int, Step]]:
        for data in _lacking(Transfer, self.copy.all("transfer"), "uuid", "id"):
            caption = f"{data['station_name']}: transfer from {data['former_district']} to {data['district']}"
            yield data["entered_at"], 0, Step(caption, partial(self._transfer, data), data["id"])

    def _transfer(self, data: Json) -> None:
        name = search_key(data["station_name"])
        station = Station.objects.filter(district__code=data["former_district"], search_key=name).first()
        district = District.objects.filter(code=data["district"]).first()
        if district is None:
            raise Invalid({"district": f"Create the district {data['district']} first."})
        if station is None:
            raise Invalid({"station": f"{data['former_district']} has no station of this name."})
        stated = {"effective_on": date.fromisoformat(data["effective_on"]), "basis": data["basis"]}
        author = self._author(data["entered_by"], district)
        with recovering(Recovery(self.by, datetime.fromisoformat(data["entered_at"]))):
            transfer_station(by=author, id=UUID(data["id"]), station=station, district=district, **stated)

    def _entries(self, type_: str) -> Iterator[tuple[str, int, Step]]:
        for batch in self.copy.batches(type_):
            stored = Entry.objects.filter(uuid__in=[data["id"] for data in batch])
            successors = {str(uuid): after for uuid, after in stored.values_list("uuid", "replaced_by")}
            for data in batch:
                is_lost, is_standing = data["id"] not in successors, not successors.get(data["id"])
                if is_lost and "copied_from" in data and self._is_copied_again(data):
                    continue
                caption = f"{self._name(data['point'])}: {_what(data)} of {data['order'][0]}"
                if is_lost:
                    yield (
                        data["entered_at"],
                        data["number"],
                        Step(caption, partial(self._append, data), data["id"]),
                    )
                if is_standing and data["state"] == "voided":
                    step = Step(f"{caption}, its withdrawal", partial(self._void, data), data["id"])
                    void = self.voids.get(data["replaced_by"], data)
                    yield void["entered_at"], void["number"], step

    def _is_copied_again(self, data: Json) -> bool:
        """The product draws these rows from a check of section 2, under new ids, when a point is accepted."""
        point = self._find_point(data["point"])
        rows = Record.objects.filter(point=point, card=data["card"])
        return bool(point and point.project) or rows.filter(text__contains=data["copied_from"]).exists()

    def _append(self, data: Json) -> None:
        # A phone may have sent it again meanwhile.
        if Entry.objects.filter(uuid=data["id"]).exists() or (
            "copied_from" in data and self._is_copied_again(data)
        ):
            return
        point, append = self._point(data["point"]), APPENDS[data["type"]]
        author = self._author(data["entered_by"], point.district)
        with recovering(Recovery(self.by, datetime.fromisoformat(data["entered_at"]), data["hash"])):
            append(author, point, data)

    def _void(self, data: Json) -> None:
        entry = Entry.objects.filter(uuid=data["id"]).first()
        if entry is None:
            raise Invalid({"voids": "The entry is missing."})
        if void := self.voids.get(data["replaced_by"]):
            author = self._author(void["entered_by"], entry.district)
            write = void_switching if entry.type in SWITCHES else void_entry
            with recovering(Recovery(self.by, datetime.fromisoformat(void["entered_at"]), void["hash"])):
                write(by=author, id=UUID(void["id"]), entry=entry, reason=void["reason"])
            return
        # A copy of an earlier release's feed tells neither who withdrew it nor why.
        with translation.override(self.by.language):
            reason = _("It had been withdrawn before the database was restored")
        with recovering(Recovery(self.by)):
            void_entry(by=self.by, id=UUID(data["replaced_by"]), entry=entry, reason=reason)

    def _defects(self) -> Iterator[Step]:
        """Those opened by hand. A failed check opens its own again."""
        for batch in self.copy.batches("defect"):
            for data in _lacking(Defect, [data for data in batch if not data["record"]], "uuid", "id"):
                if data["state"] in (DefectState.OPEN, DefectState.CLOSED):
                    caption = f"{self._name(data['point'])}: defect of {data['opened_on']}"
                    yield Step(caption, partial(self._open_defect, data), data["id"])

    def _open_defect(self, data: Json) -> None:
        point = self._point(data["point"])
        details = {field: data[field] for field in defect_handling.NOTES}
        people = defect_handling.possible_responsibles(point.district)
        details |= {
            "responsible": people.filter(login=data["responsible"]).first(),
            "deadline": _day(data["deadline"]),
        }
        about = {"opened_on": _day(data["opened_on"]), "description": data["description"], **details}
        defect, _is_new = defect_handling.open_defect(by=self.by, id=UUID(data["id"]), point=point, **about)
        if data["state"] == DefectState.CLOSED and defect.state == DefectState.OPEN:
            defect_handling.close_defect(
                by=self.by, defect=defect, closed_on=date.fromisoformat(data["closed_on"])
            )


def _what(entry: Json) -> str:
    if entry["type"] == "record":
        return f"card {entry['card']}"
    return f"event “{entry['kind']}”" if entry["type"] == "event" else str(entry["type"]).replace("_", "-")


def _lacking(model: Any, batch: list[Json], field: str, key: str) -> list[Json]:
    stored = model._base_manager.filter(**{f"{field}__in": [data[key] for data in batch]})
    here = set(map(str, stored.values_list(field, flat=True)))
    return [data for data in batch if data[key] not in here]


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
