"""Importing the register: works out what a file's rows would create and change, then does it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from django.db import transaction

from maintenance.accounts.external_ids import Holder
from maintenance.accounts.models import District, User
from maintenance.base.doubts import noting
from maintenance.checks.locks import lock_districts
from maintenance.checks.models import Record
from maintenance.checks.register import ONLY_CODED, read_point, save_points
from maintenance.checks.register_doubts import doubt_details, doubt_retirement_day, doubt_spec
from maintenance.exchange import cells
from maintenance.exchange.external_ids import Given, IdPlan
from maintenance.exchange.register.by_hand import HandEdits, edited_points, stored_details
from maintenance.exchange.register.lookup import Register
from maintenance.exchange.register.moves import Planned, judge_moves
from maintenance.exchange.register.past import Past
from maintenance.exchange.register.stated import (
    LISTS,
    Cells,
    Identity,
    Stated,
    as_cells,
    by_point,
    is_new,
    is_nominal,
    laid_over,
    under,
)
from maintenance.exchange.register.station_codes import DIFFERS, note_esr_code, plan_codes
from maintenance.exchange.register.steps import (
    STATION_FIELDS,
    Step,
    change_points,
    described,
    described_past,
    lock_as_planned,
    save_stations,
)
from maintenance.exchange.register.undo import RegisterUndo
from maintenance.exchange.report import Place, Report
from maintenance.exchange.tables import Row
from maintenance.norms import revisions, text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec
from maintenance.norms.spec_input import read_spec
from maintenance.norms.words import phrase, show
from maintenance.registry.details import DETAIL_FIELDS, read_details, read_name
from maintenance.registry.models import Point, Revision, Station
from maintenance.registry.nominal import installed_on, stage_on, stages_from, with_replacements

Progress = Callable[[int, int], None]
KEPT = phrase("This value was replaced by hand. The later one stays; to go back, use the point's page.")
OVERWRITES = phrase("This replaces a value that was entered by hand.")


class RegisterImport:
    undo = RegisterUndo

    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.district, self.report, self.today = district, report, district.today()
        self.register, self.edited = Register(district), edited_points(district)
        # By the station's key: its name as first written, and what the file says of it.
        self.station_data: dict[str, dict[str, Any]] = {}
        self.station_places: dict[str, dict[str, Place]] = defaultdict(dict)
        self.station_ids, self.point_ids = (IdPlan(model, district, report) for model in (Station, Point))
        self.with_records = set(
            Record.objects.filter(district=district).values_list("point", flat=True).distinct()
        )
        # The stored points that the file's rows have named so far.
        self.taken: set[int] = set()
        self.plans: list[Planned] = []
        stated = list(by_point(rows, report, self.register.ends))
        # A point's present name comes before a former one.
        stated.sort(key=lambda pair: not self.register.namesakes(pair[0]))
        for done, (identity, said) in enumerate(stated):
            progress(done, len(stated))
            self._plan(identity, said)
        judge_moves(district, self.plans, report)
        for plan in self.plans:
            self._tell(plan)
        self.point_ids.judge()
        plan_codes(self.station_ids, self.register.stations, self.station_data, self.station_places)
        self.steps = [plan.step for plan in self.plans if not plan.step.is_idle]

    def _plan(self, identity: Identity, said: Stated) -> None:
        problems, dates = Problems(), (said.values.get("commissioned_on"), said.values.get("retired_on"))
        point = self.register.meant(identity, said, self.taken)
        if point is None and said.row is None and "kind" not in said.rows[0].values:
            cause = phrase("Neither the district nor the file has this point.")
            self.report.refuse(said.place("point"), cause, said.rows[0].values["point"])
            return
        self._note_station(identity[0], said, problems)
        given, hand, faults = said.given(problems, self.report), HandEdits(), self.report.fault_count
        if point:
            self.taken.add(point.pk)
            given, hand = self._news(identity, point, said, given)
        known = list(point.revisions.all()) if point else []
        old = installed_on(point, self.today) if point else None
        data, details, spec, past = laid_over(old.as_json() if old else {}, given), {}, None, None
        # The past of a stored point comes first, since its row may be of generators that a refit brings.
        if (point and not said.past) or (said.row and not point):
            with problems.under():
                spec = old if old and not any(map(is_nominal, given)) else read_spec(data)
        if said.past and not problems and not any(row.faulty for row in said.rows):
            known = known or ([Revision(pk=0, changes=spec.as_json())] if spec else [])
            past = Past(
                said.past, known, dates[0] or (point.commissioned_on if point else None), hand, self.report
            )
            if past.plan(self.today, point.entry_count if point else 0):
                old, spec = self._after(past, point, said, given, problems)
        with problems.under():
            details = read_details(_details(said, given, point), self.today)
        with problems.at("retired_on"):
            if retired_on := given.get("retired_on"):
                typed.read_past_date(retired_on, self.today)
        if spec:
            _check_project(given, point, spec, problems)
        self._refuse(said, data, problems)
        if spec is None or self.report.fault_count > faults or any(row.faulty for row in said.rows):
            return

        with noting() as doubts:
            doubt_details(problems, details, self.today, point)
            doubt_spec(problems, spec, old)
            if point and retired_on:
                doubt_retirement_day(problems, point, retired_on)
        for doubt in doubts:
            self.report.warn(said.place_of(doubt.key, data), doubt)
        step = Step(identity[0], point, details, spec.as_json(), retired_on, past=past.added if past else [])
        if point and old:
            step.nominal, step.voided = revisions.changes_between(old, spec), past.voided if past else []
            # Until something was judged by them, nominal data are only being put right.
            is_dated = any(revision.effective_on for revision in (*known, *step.past))
            if point.pk in self.with_records or is_dated or _was_otherwise(point, old, step.nominal):
                step.effective_on = self.today
        elif past:
            step.nominal = past.stages[0].spec.as_json()
            step.past = [revision for revision in past.added if revision.effective_on]
        stages = (stages_from(known) if point else [], past.stages) if past else ((), ())
        plan = Planned(step, said, installed_on(point, self.today) if point and past else old, spec, stages)
        if not (point and point.retired_on and said.row and not dates[1] and self._spares(plan, point)):
            self.plans.append(plan)

    def _news(self, identity: Identity, point: Point, said: Stated, given: Cells) -> tuple[Cells, HandEdits]:
        """Those of the file's cells that say something new, and would undo nobody's work."""
        if point not in self.register.namesakes(identity):
            cause = phrase("The point is now named %(point)s, and keeps that name.", point=point.full_name)
            self.report.warn(said.place("point"), cause)
        stored = as_cells(installed_on(point, self.today).as_json()) | stored_details(point)
        news = {
            key: value
            for key, value in given.items()
            if is_nominal(key) or key.partition(".")[0] in (*DETAIL_FIELDS, "retired_on")
            if is_new(key, value, stored.get(key))
        }
        is_edited = point.pk in self.edited or point.replacements
        hand = HandEdits(point if is_edited and (news or said.past) else None)
        # All that a row says of a generator of a removed model is of the removed one.
        models = (key for key in news if key.endswith(".model") and hand.has_replaced(key, news[key]))
        removed = tuple(key.removesuffix("model") for key in models)
        for key, value in list(news.items()):
            place = said.place_of(key, given) if key in LISTS else said.place(key)
            is_redated = key == "retired_on" and key in hand.entered
            if hand.has_replaced(key, value) or key.startswith(removed) or is_redated:
                self.report.warn(place, KEPT, show(value) if isinstance(value, str | date) else "")
                del news[key]
            elif key in hand.entered:
                self.report.warn(place, OVERWRITES)
        return news, hand

    def _after(
        self, past: Past, point: Point | None, said: Stated, given: Cells, problems: Problems
    ) -> tuple[Spec | None, Spec | None]:
        """Today's nominal data as the past leaves a stored point, and with the point's own row over them."""
        for key in past.disagrees_with(said.values):
            problems[key] = phrase(
                "The point's last change, in row %(row)s, has another value here.", row=past.last_row.number
            )
        now = stage_on(past.stages, self.today).spec
        if point is None:
            return None, now
        if past.added and point.pk in self.with_records:
            cause = phrase("The point's checks keep their verdicts. Its page offers to judge them anew.")
            self.report.warn(past.last_row.place(), cause)
        if now.lengths != installed_on(point, self.today).lengths:
            self.report.warn(past.last_row.place(), phrase("This changes the lengths that hold today."))
        now = with_replacements(point, now, self.today)
        with problems.under():
            return now, read_spec(laid_over(now.as_json(), given))
        return now, None

    def _spares(self, plan: Planned, point: Point) -> bool:
        """A row that does not give the day of retirement does not change a retired point."""
        external_id = plan.said.values.get("external_id")
        if plan.step.is_idle and (not external_id or cells.is_same_id(external_id, point.external_id)):
            return False
        cause = phrase(
            "%(point)s was retired on %(day)s. For a new point of this name, give its date of commissioning. "
            "To correct the retired one, give its date of retirement."
        ).given(point=point.full_name, day=point.retired_on)
        if "system" in plan.said.values and "commissioned_on" not in plan.said.values:
            self.report.refuse(plan.said.place("commissioned_on"), cause)
        else:
            self.report.warn(plan.said.place("point"), cause)
            self.report.will("skipped", plan.said.place(), plan.name, phrase("The point is retired."))
        return True

    def _tell(self, plan: Planned) -> None:
        step, place = plan.step, plan.said.place()
        past = list(described_past(step.past, *plan.stages))
        new_id = self._plan_id(plan)
        if plan.old is None:
            told = [*(unit.model for unit in plan.new.generators), *past, *new_id]
            self.report.will("created", place, plan.name, show(told))
        elif step.is_idle and not new_id:
            self.report.will("skipped", place, plan.name)
        else:
            self.report.will(
                "changed", place, plan.name, show([*past, *described(step, plan.old, plan.new), *new_id])
            )

    def _plan_id(self, plan: Planned) -> list[str]:
        step, said = plan.step, plan.said
        if step.point and step.retired_on:
            self.point_ids.retiring.add(step.point.pk)
        if "external_id" not in said.values:
            return []
        holder = Holder(plan.name, self.district.pk, plan.ends_on is not None)
        given = Given(step.point, holder, said.values["external_id"], said.place("external_id"))
        return self.point_ids.give(id(step), given)

    def _note_station(self, key: str, said: Stated, problems: Problems) -> None:
        with problems.at("station"):
            name, station = read_name(said.rows[0].values["station"]), self.register.stations.get(key)
            if station is None and key not in self.station_data:
                self.report.new_stations.append(name)
            data = self.station_data.setdefault(key, {"name": name})
            for field in (
                field for field in (*STATION_FIELDS, "station_external_id") if field in said.values
            ):
                self.station_places[key].setdefault(field, said.place(field))
                with problems.at(field):
                    value = said.values[field]
                    value = typed.read_text(value, text_limits.NAME) if field == "line" else value
                    if station and value in self.register.replaced_at_stations.get((station.pk, field), ()):
                        self.report.warn(said.place(field), KEPT, show(value))
                    elif field == "esr_code":
                        note_esr_code(self.report, said.place(field), value, data)
                    elif data.setdefault(field, value) != value:
                        problems[field] = DIFFERS

    def _refuse(self, said: Stated, data: Mapping[str, Any], problems: Problems) -> None:
        """A cell that could not be read has its fault already; what only follows from it is left out."""
        unread = {key.split(".")[0] for row in said.rows for key in row.faulty}
        unread |= {table for table in LISTS if any(row.faulty for row in getattr(said, table))}
        for path, cause in problems.items():
            if path == "lengths" and not data["lengths"]:
                cause = phrase("A new point needs its lengths.")
            if path.split(".")[0] not in unread:
                self.report.refuse(said.place_of(path, data), cause)

    def apply(self, by: User, basis: str, progress: Progress) -> None:
        new = [step for step in self.steps if step.point is None]
        stations, drafts = dict(self.register.stations), []
        for done, step in enumerate(new):
            progress(done, 2 * len(new))
            station = stations.get(step.station) or Station(district=self.district)
            drafts.append(read_point(station, step.details | step.nominal, taken=set()))
        stored = [(step.point, step) for step in self.steps if step.point]
        with transaction.atomic():
            named = [
                given.stored for given in self.point_ids.given.values() if isinstance(given.stored, Point)
            ]
            lock_as_planned([*(point for point, _step in stored), *named])
            lock_districts([self.district.pk])
            save_stations(by, self.district, stations, self.station_data)
            # First, since a new point may take a name or a generator that these give up.
            change_points(by, basis, stored)
            for step, draft in zip(new, drafts, strict=True):
                draft.point.station, draft.point.retired_on = stations[step.station], step.retired_on
            pasts = {draft.point.uuid: step.past for step, draft in zip(new, drafts, strict=True)}
            made = save_points(by, drafts, basis, pasts)
            self.station_ids.apply(by, stations)
            self.point_ids.apply(by, dict(zip(map(id, new), made, strict=True)))


def _details(said: Stated, given: Cells, point: Point | None) -> dict[str, Any]:
    details = {key: value for key, value in given.items() if key in DETAIL_FIELDS}
    if dates := under("last_checked.", given):
        details["last_checked"] = (point.last_checked if point else {}) | dates
    return details if point else details | {"name": said.values["point"]}


def _was_otherwise(point: Point, old: Spec, changes: Mapping[str, Any]) -> bool:
    """Whether paper checks or a replacement vouch for what changes. Filling in a blank is no change."""
    if "generators" in changes and point.replacements:
        return True
    before, after = as_cells(old.as_json()), as_cells(changes)
    checked = (key for key in after if key.startswith(("lengths.", *LISTS)) or key.endswith(".code"))
    return bool(point.last_checked) and any(before.get(key) and before[key] != after[key] for key in checked)


def _check_project(given: Cells, point: Point | None, spec: Spec, problems: Problems) -> None:
    if point and "project" in given:
        problems["project"] = phrase("A project enters service only by its acceptance.")
    elif given.get("project") and spec.system != "cm":
        problems["project"] = ONLY_CODED
