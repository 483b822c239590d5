"""A point and its revisions. `norms.spec_input` and `registry.details` do the reading."""

from django.db.models import prefetch_related_objects
from rest_framework import serializers

from maintenance.norms import ordinates
from maintenance.norms.revisions import stated
from maintenance.norms.spec import CONTROLS, KINDS, LOOP_TYPES, SYSTEMS
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import installed_on
from sautops.api.answers import ObjectSerializer, VerbatimSerializer, field_names
from sautops.api.base import ORDINATE_HELP, ExternalId, Json, Number, ResponseSerializer, Text


class GeneratorData(ResponseSerializer):
    slot = serializers.IntegerField()
    model = serializers.CharField(help_text="ГПУ… is coded, ГПП… programmable, any other ГП… uncoded.")
    serial = Text()
    code = Text()
    type_no = serializers.IntegerField(required=False)
    number = serializers.IntegerField(required=False)


class RouteData(ResponseSerializer):
    no = serializers.IntegerField()
    name = serializers.CharField()
    aspect = Text()
    generator = serializers.IntegerField(help_text="A slot.")
    message = serializers.IntegerField()


class GroupData(ResponseSerializer):
    no = serializers.IntegerField()
    routes = serializers.ListField(child=serializers.CharField())
    frequencies = serializers.DictField(
        child=serializers.ListField(child=Number()), help_text="kHz by stretch."
    )


class NominalData(VerbatimSerializer):
    system = serializers.ChoiceField(list(SYSTEMS), required=False)
    kind = serializers.ChoiceField(list(KINDS), required=False)
    control = serializers.ChoiceField(list(CONTROLS), required=False)
    main_track = serializers.BooleanField(required=False)
    jointless = serializers.BooleanField(required=False)
    single_relay = serializers.BooleanField(required=False)
    continuous = serializers.BooleanField(required=False)
    wrong_direction = serializers.BooleanField(required=False)
    loop_type = serializers.ChoiceField(LOOP_TYPES, required=False)
    section_length_m = Number(required=False, allow_null=True)
    lengths = serializers.DictField(child=Number(allow_null=True), required=False)
    generators = GeneratorData(many=True, required=False)
    routes = RouteData(many=True, required=False)
    groups = GroupData(many=True, required=False)
    delay_relays = serializers.ListField(child=serializers.CharField(), required=False)


class PointDetails(ResponseSerializer):
    station = serializers.IntegerField(required=False)
    name = serializers.CharField(required=False)
    commissioned_on = serializers.DateField(required=False, allow_null=True)
    direction = Text(help_text="`odd` or `even`; the Russian words are understood too.")
    track = Text()
    km = Number(required=False, allow_null=True, help_text=ORDINATE_HELP)
    span = Text()
    project = serializers.BooleanField(required=False, help_text="A coded point that is not in service yet.")
    last_checked = serializers.DictField(child=serializers.DateField(), required=False)
    filled_on = serializers.DateField(
        required=False, allow_null=True, help_text="«Дата заполнения раздела» of the paper passport."
    )
    external_id = ExternalId()


class NewPoint(PointDetails, NominalData):
    station = serializers.IntegerField()
    name = serializers.CharField()
    system = serializers.ChoiceField(list(SYSTEMS))
    kind = serializers.ChoiceField(list(KINDS))
    lengths = serializers.DictField(child=Number())
    generators = GeneratorData(many=True)


class PointData(ObjectSerializer, NewPoint):
    id = serializers.IntegerField()
    uuid = serializers.UUIDField()
    external_id = serializers.CharField()  # type: ignore[assignment]
    district = serializers.CharField(source="district.code")
    station_name = serializers.CharField(source="station.name")
    cards = serializers.ListField(child=serializers.IntegerField())
    switched_off_at = serializers.DateTimeField(allow_null=True)
    retired_on = serializers.DateField(allow_null=True)
    ordinate = serializers.CharField(source="km", help_text="The kilometre as it was typed.")

    # The other fields come from the nominal data in force.
    derived = (
        "id",
        "uuid",
        "district",
        "station_name",
        *field_names(PointDetails),
        "switched_off_at",
        "retired_on",
        "ordinate",
    )

    def station_of(self, point: Point) -> int:
        return point.station_id

    def km_of(self, point: Point) -> str | None:
        return ordinates.as_decimal(point.km) or None

    def to_representation(self, instance: Point) -> Json:
        prefetch_related_objects([instance], "revisions")
        spec = installed_on(instance, instance.district.today())
        return super().to_representation(instance) | spec.as_json() | {"cards": spec.cards}


class NewRevision(NominalData):
    effective_on = serializers.DateField()
    basis = serializers.CharField()


class RevisionData(ObjectSerializer):
    id = serializers.UUIDField(source="uuid")
    point = serializers.IntegerField(source="point_id")
    effective_on = serializers.DateField(allow_null=True, help_text="Null for the first nominal data.")
    basis = serializers.CharField()
    changes = NominalData()
    signed_by = serializers.DictField(source="signature", child=serializers.CharField())
    signed_at = serializers.DateTimeField()

    def changes_of(self, revision: Revision) -> Json:
        return stated(revision.changes)


class RevisionList(ResponseSerializer):
    results = RevisionData(many=True)
    next = serializers.CharField(allow_null=True)
