"""The point editor's forms, apart from the one for nominal data."""

from typing import Any

from django import forms
from django.core import signing
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS
from maintenance.norms.schedule import PERIOD_MONTHS
from maintenance.norms.spec import Spec, stored_spec
from maintenance.registry.details import DETAIL_FIELDS, DIRECTIONS
from maintenance.registry.models import Point, Station
from sautops.ui.forms import DayField, ExternalIdField, OrdinateField, PageForm
from sautops.web.registry.choices import StationField

SHOWN_SALT = "nominal data shown"


class DetailsForm(PageForm):
    """A point's name, its place on the line, and the dates copied from its paper passport."""

    station = StationField(None, label=_("Station"), empty_label="—")
    name = forms.CharField(
        label=_("Name"), max_length=text_limits.NAME, help_text=_("As the signal is named: Вх.Н.")
    )
    commissioned_on = DayField(label=_("Commissioned on"), required=False)
    direction = forms.ChoiceField(label=_("Direction"), required=False)
    track = forms.CharField(label=_("Track"), max_length=text_limits.LABEL, required=False)
    km = OrdinateField()
    span = forms.CharField(label=_("Span"), max_length=text_limits.NAME, required=False)
    filled_on = DayField(
        label=_("Section I filled in on"),
        required=False,
        help_text=_("As in the paper passport of a SAUT-C or SAUT-U point."),
    )
    external_id = ExternalIdField()

    def __init__(
        self, data: Any, *, stations: QuerySet[Station], initial: dict[str, Any], with_district: bool = False
    ) -> None:
        super().__init__(data, initial=initial)
        fields: dict[str, Any] = self.fields
        fields["station"].queryset = stations.select_related("district").order_by("sort_key")
        fields["station"].with_district = with_district
        if "name" not in initial:
            hint = _("A new coded point: it enters service once it has passed the checks of section 2.")
            fields["project"] = forms.BooleanField(label=_("Project"), required=False, help_text=hint)
        directions = {"": "—", **{key: str(label) for key, label in DIRECTIONS.items()}}
        # REST and import may have given the direction in other words.
        given = initial.get("direction", "")
        fields["direction"].choices = list(({given: given} | directions).items())
        for card in CARDS:
            name = f"last_checked.{card}"
            if card in PERIOD_MONTHS or name in initial:
                fields[name] = DayField(label=_("Card %(number)s") % {"number": card}, required=False)

    @staticmethod
    def initial_of(point: Point) -> dict[str, Any]:
        stored = {field: getattr(point, field) for field in (*DETAIL_FIELDS, "external_id")}
        days = {f"last_checked.{card}": day for card, day in point.last_checked_on.items()}
        return stored | days | {"station": point.station_id, "km": point.ordinate}

    def place_fields(self) -> list[forms.BoundField]:
        fields = [field for field in self if "." not in field.name]
        return sorted(fields, key=lambda field: field.name == "external_id")

    def paper_fields(self) -> list[forms.BoundField]:
        return [field for field in self if "." in field.name]

    def details(self) -> dict[str, Any]:
        values = self.cleaned_data
        days = {field.name.partition(".")[2]: values[field.name] for field in self.paper_fields()}
        given = {field: values[field] for field in DETAIL_FIELDS if field in values} | {"last_checked": days}
        return given if values["external_id"] is None else given | {"external_id": values["external_id"]}


class CorrectionForm(PageForm):
    basis = forms.CharField(label=_("Reason for the correction"), max_length=text_limits.BASIS)
    # What the editor showed, and of which day: by these it tells the fields that the person has touched.
    shown = forms.CharField(widget=forms.HiddenInput)
    shown_on = forms.CharField(widget=forms.HiddenInput, required=False)

    @staticmethod
    def sealed(spec: Spec) -> str:
        return signing.dumps(spec.text, salt=SHOWN_SALT, compress=True)

    @staticmethod
    def unsealed(text: str) -> Spec:
        try:
            return stored_spec(signing.loads(text, salt=SHOWN_SALT))
        except signing.BadSignature:
            raise forms.ValidationError(_("This page is out of date. Open it again.")) from None

    def clean_shown(self) -> Spec:
        return self.unsealed(self.cleaned_data["shown"])


class RevisionForm(CorrectionForm):
    effective_on = DayField(label=_("Takes effect on"))
    basis = forms.CharField(
        label=_("Basis"),
        max_length=text_limits.BASIS,
        help_text=_("The order or the design: its number and date."),
    )
    field_order = ["effective_on"]


class RetirementForm(PageForm):
    retired_on = DayField(label=_("Retired on"))
    reason = forms.CharField(label=_("Reason"), max_length=text_limits.REASON)


class ReinstatementForm(PageForm):
    reason = forms.CharField(label=_("Reason"), max_length=text_limits.REASON)
