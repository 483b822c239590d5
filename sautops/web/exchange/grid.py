"""The grid in which a paper passport is retyped, and the choice of its point."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import User
from maintenance.accounts.rights import require
from maintenance.base.keys import words_of
from maintenance.checks.models import Record
from maintenance.exchange.grid.layout import DATE, SIGNATURE, TIME, Layout, cards_of
from maintenance.exchange.grid.saving import MOST_CHECKS, Review, TypedTable
from maintenance.exchange.importing import ROLES
from maintenance.exchange.models import ImportRun
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS
from maintenance.norms.sheet import PRESENCE, YES_NO
from maintenance.norms.typed import UNPRINTABLE
from maintenance.norms.words import show
from maintenance.registry.details import label_of
from maintenance.registry.models import Point
from maintenance.registry.nominal import stage_on, stages_of
from sautops.listing import has_districts
from sautops.ui.current_user import user_of
from sautops.ui.forms import EntryIdField, confirmed_in, form_page, posted
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import point_or_404

# By `Layout.is_coded`: the address's word for a form of passport, and its name.
FORMS = {
    True: ("coded", _("Coded generators, Appendix 2")),
    False: ("uncoded", _("Uncoded generators, Appendix 3")),
}
MOST_FOUND = 40
# The page drops a draft that one of the person's latest imports has saved.
LATEST_IMPORTS = 200


class GridForm(forms.Form):
    id = EntryIdField()
    # JSON, since a year of a large point has more cells than a request may have fields.
    rows = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, layout: Layout) -> None:
        super().__init__(*args)
        self.layout = layout

    def clean_rows(self) -> list[dict[str, str]]:
        try:
            rows = [
                {key: UNPRINTABLE.sub("\ufffd", " ".join(text.split())) for key, text in row.items()}
                for row in json.loads(self.cleaned_data["rows"] or "[]")
            ]
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise forms.ValidationError(_("The table did not arrive whole. Reload the page.")) from None
        if sum(any(row.values()) for row in rows) > MOST_CHECKS:
            raise forms.ValidationError(_("Save at most %(most)s checks at a time.") % {"most": MOST_CHECKS})
        if lost := [
            text for row in rows for key, text in row.items() if text and key not in self.layout.keys
        ]:
            cause = _(
                "The point has changed, and the table has no cell for: %(values)s. Save again to go without."
            )
            raise forms.ValidationError(cause % {"values": show(lost)[:200]})
        return rows


def grid_url(point: Point, card: int, is_coded: bool) -> str:
    return reverse("grid", args=[point.pk, card], query={"form": FORMS[is_coded][0]})


def _layout_or_404(request: HttpRequest, point: Point, card: int) -> Layout:
    """Unless the address names a form: today's, or else the one that has this card."""
    stages = stages_of(point)
    now = stage_on(stages, point.district.today()).spec.is_coded
    for is_coded in (now, not now):
        if request.GET.get("form", FORMS[is_coded][0]) == FORMS[is_coded][0] and card in cards_of(
            stages, is_coded
        ):
            return Layout(stages, card, is_coded)
    raise Http404


def grid(request: HttpRequest, pk: int, card: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, ROLES["history"], point.district_id)
    layout = _layout_or_404(request, point, card)
    form, review = GridForm(posted(request), layout=layout), Review()
    if form.is_valid():
        table, id_ = TypedTable(point, layout, form.cleaned_data["rows"]), form.cleaned_data["id"]
        review = table.review(user)
        # After the review, which would take a first tap's checks for someone else's.
        run = table.saved_as(user, id_)
        if run is None and _is_settled(form, review):
            run = table.save(user, id_)
        if run:
            return _after(request, run, grid_url(point, card, layout.is_coded))
    for cause in (cause for name in form.fields for cause in form.errors.get(name, ())):
        form.add_error(None, cause)
    return form_page(request, form, "exchange/grid.html", **_context(user, point, layout, form, review))


def _is_settled(form: GridForm, review: Review) -> bool:
    """Otherwise the form is told why not."""
    asked = {doubt.token: str(doubt) for doubt in review.questions}
    if review.faults:
        form.add_error(None, _("Nothing was saved. Correct the marked cells."))
        for cause in (cause for index, _key, cause in review.faults if index is None):
            form.add_error(None, str(cause))
    elif not review.saves_anything:
        form.add_error(None, _("Nothing was saved: all these checks were entered before."))
        for text in asked.values():
            form.add_error(None, text)
    elif asked.keys() - confirmed_in(form):
        form.add_error(None, _("Nothing is saved yet. Correct this, or confirm it and send the form again."))
        vars(form).update(questions=asked, only_asks=True)
    return not form.errors


def _after(request: HttpRequest, run: ImportRun, back: str) -> HttpResponse:
    if run.state != "imported" or run.report is None:
        # Its page tells how it goes. What was typed stays in the browser until it is saved.
        return redirect("import", run.uuid)
    text = _("Saved. New checks: %(created)s, corrected: %(changed)s, skipped: %(skipped)s.")
    messages.success(request, text % run.report)
    return redirect(back)


def _context(user: User, point: Point, layout: Layout, form: GridForm, review: Review) -> dict[str, Any]:
    records = Record.objects.filter(point=point, card=layout.card).standing()  # type: ignore[attr-defined]
    stored = list(filter(layout.holds, records.select_related("snapshot").in_history_order()))
    runs = ImportRun.objects.filter(made_by=user, kind="history", report__fault_count=0, dry_run=False)
    data = layout.describe() | {
        "draft": f"grid/{user.pk}/{point.uuid}/{layout.card}/{FORMS[layout.is_coded][0]}",
        "today": point.district.today(),
        "mostChecks": MOST_CHECKS,
        "storedDays": [record.day for record in stored],
        "saved": list(runs.order_by("-pk").values_list("uuid", flat=True)[:LATEST_IMPORTS]),
        "faults": [
            {"check": index, "key": key, "cause": str(cause)}
            for index, key, cause in review.faults
            if index is not None
        ],
    }
    forms_ = [is_coded for is_coded in (False, True) if cards_of(layout.stages, is_coded)]
    return {
        "title": _("Retype a paper passport"),
        "subtitle": f"{label_of(point)} · {CARDS[layout.card]}",
        "breadcrumbs": [link_to(_("Points"), "points"), link_to(point.full_name, "point", point.pk)],
        "tables": [
            (FORMS[is_coded][1] if len(forms_) > 1 else "", list(_card_links(point, layout, is_coded)))
            for is_coded in forms_
        ],
        "layout": layout,
        "heads": [(group, list(own)) for group, own in groupby(layout.columns, lambda column: column.group)],
        "stored": [(record, list(_stored_lines(layout, record))) for record in stored],
        "data": data,
    }


def _card_links(point: Point, layout: Layout, is_coded: bool) -> Iterator[Link]:
    for card in cards_of(layout.stages, is_coded):
        link = Link(_("Card %(card)s") % {"card": card}, grid_url(point, card, is_coded))
        yield replace(link, current=(card, is_coded) == (layout.card, layout.is_coded))


def _stored_lines(layout: Layout, record: Record) -> Iterator[list[dict[str, Any]]]:
    failed = {finding.key for finding in record.findings}
    texts = {key: _shown(key, value) for key, value in record.readings.items() if key in layout.keys}
    texts |= {DATE: show(record.day), SIGNATURE: show(record.performers)}
    texts[TIME] = (record.body.get("performed_time") or "")[:5]
    if layout.card == 1:
        texts["paper_mark"] = _shown("paper_mark", not failed)
    for line in layout.lines:
        yield [
            {
                "text": texts.get(key, "—") if (key := layout.key_of(column, line)) else line,
                "lines": 1 if column.per_line else len(layout.lines),
                "is_failed": key in failed,
                "key": key,
            }
            for column in layout.columns
            if column.per_line or line == layout.lines[0]
        ]


def _shown(key: str, value: str | bool) -> str:
    if isinstance(value, bool):
        return str((PRESENCE if key.endswith("_present") else YES_NO)[not value])
    return value if key.endswith("code") else show(Decimal(value))


def _found(user: User, words: Sequence[str]) -> list[Point]:
    points = Point.objects.visible_to(user).filter(project=False)
    for word in words:
        points = points.filter(Q(search_key__contains=word) | Q(station__search_key__contains=word))
    ordered = points.select_related("station", "district").order_by("station__sort_key", "sort_key", "pk")[
        : MOST_FOUND + 1
    ]
    return list(ordered)


def choose(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, ROLES["history"])
    search = request.GET.get("point", "")[: text_limits.SEARCH]
    points = _found(user, words_of(search)[:10])
    context = {
        "title": _("Retype a paper passport"),
        "breadcrumbs": [link_to(_("Import"), "imports")],
        "search": search,
        "points": points[:MOST_FOUND],
        "has_more": len(points) > MOST_FOUND,
        "with_district": has_districts(user),
    }
    return render(request, "exchange/grid_choose.html", context)
