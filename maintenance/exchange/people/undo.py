"""Undoing an import of people. An account that it made is removed only while nobody has used it."""

from collections.abc import Iterator
from typing import Any
from uuid import uuid5

from django.db.models import Model

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import AuditLine, Crew, Role, User
from maintenance.accounts.people import change_person
from maintenance.accounts.rights import require
from maintenance.base.errors import Blocked
from maintenance.exchange.later_imports import later_imports
from maintenance.exchange.models import ImportItem, ImportRun
from maintenance.exchange.origin import Dependent, importing_as, made_by, note_made
from maintenance.exchange.people.trail import (
    CHANGE,
    UNDOING,
    account_of,
    last_line,
    lines_of_imports,
    lock_staff,
)
from maintenance.norms.words import Phrase, phrase
from maintenance.planning.models import Message
from maintenance.registry.models import Station
from maintenance.registry.stations import update_station

MODELS: dict[str, Any] = {"crew": Crew, "user": User, "station": Station}


def set_crew(by: User, station: Station, crew: Crew | None) -> Station:
    kept = {"name": station.name, "line": station.line, "order": station.order}
    return update_station(by=by, station=station, crew=crew, **kept)  # type: ignore[arg-type]


class PeopleUndo:
    def __init__(self, run: ImportRun) -> None:
        self.run, self.changes = run, made_by(run, CHANGE)

    def _subjects(self) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Last first, so that a crew comes after its people and stations."""
        for change in reversed(self.changes):
            if subject := MODELS[change["type"]].objects.filter(pk=change["id"]).first():
                yield subject, change

    def dependents(self) -> list[Dependent]:
        found, own_lines = self._later_imports(), lines_of_imports()
        for subject, change in self._subjects():
            if change["before"] is None and (use := self._use_of(subject, own_lines)):
                uuid = uuid5(self.run.uuid, f"{change['type']}/{subject.pk}")
                found.append(Dependent(uuid, str(use.given(name=subject.name)), subject))
        return found

    def _later_imports(self) -> list[Dependent]:
        own = {(change["type"], change["id"]): change for change in self.changes}

        def rests_on_this(later: dict[str, Any]) -> bool:
            change = own.get((later["type"], later["id"]))
            if change is None or later["line"] <= change["line"]:
                return False
            return change["before"] is None or bool(change["after"].keys() & later["after"].keys())

        items = ImportItem.objects.filter(kind=CHANGE).values_list("import_id", "data")
        return later_imports(id_ for id_, later in items if rests_on_this(later))

    def _use_of(self, subject: Crew | User, own_lines: set[int]) -> Phrase | None:
        if isinstance(subject, User) and _is_in_use(subject):
            return phrase("%(name)s: the account has a password, or has been used.")
        lines = AuditLine.objects.filter(subject_type=subject._meta.model_name, subject_id=str(subject.pk))
        if set(lines.values_list("pk", flat=True)) - own_lines:
            return phrase("%(name)s: changed by hand after the import.")
        if isinstance(subject, Crew):
            holding = {("user", pk) for pk in subject.members.values_list("pk", flat=True)}
            holding |= {("station", pk) for pk in subject.stations.values_list("pk", flat=True)}
            released = {
                (change["type"], change["id"])
                for change in self.changes
                if change["before"] is None or change["after"].get("crew") == subject.pk
            }
            if holding - released:
                return phrase("%(name)s: the crew has been given other people or stations.")
        return None

    def apply(self, by: User, reason: str) -> None:
        require(by, Role.ADMIN, self.run.district_id)
        lock_staff(self.run.district)
        if dependents := self.dependents():
            raise Blocked(dependents)
        # As the import's own, so that no later file takes this for what a person entered.
        with importing_as(self.run.uuid):
            for subject, change in self._subjects():
                if change["before"] is None:
                    self._remove(by, subject, reason)
                else:
                    _restore(by, subject, change)

    def _remove(self, by: User, subject: Model, reason: str) -> None:
        audit_line(by, "withdrawn", subject, self.run.district_id, {"reason": [None, reason]}).save()
        if isinstance(subject, User):
            # Digests, which nobody could read.
            Message.objects.filter(recipient=subject).delete()
        subject.delete()


def _restore(by: User, subject: User | Station, change: dict[str, Any]) -> None:
    """A value that has been replaced by hand since stays."""
    values = {
        field: Crew.objects.filter(pk=old).first() if field == "crew" else old
        for field, old in change["before"].items()
        if subject.serializable_value(field) == change["after"][field]
    }
    if not values:
        return
    if isinstance(subject, Station):
        set_crew(by, subject, values["crew"])
    else:
        change_person(by=by, person=subject, account=account_of(subject, **values))
    note_made(UNDOING, [{"line": last_line(subject)}])


def _is_in_use(person: User) -> bool:
    if person.last_login or person.has_usable_password():
        return True
    relations: Any = [
        field
        for field in User._meta.get_fields(include_hidden=True)
        if field.auto_created and field.is_relation
    ]
    for relation in (relation for relation in relations if relation.related_model is not Message):
        if relation.related_model._base_manager.filter(**{relation.field.name: person}).exists():
            return True
    return False
