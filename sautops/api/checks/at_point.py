"""A body that names a point. A restored database gives ids out again; a point's `uuid` is for good."""

from django.utils.translation import gettext as _
from rest_framework import serializers

from sautops.api.base import Id, Json, RequestSerializer


class AtPoint(RequestSerializer):
    """A subclass has the field `point`."""

    point_uuid = Id(required=False, help_text="If given, the request is refused unless it is that point's.")

    def validate(self, attrs: Json) -> Json:
        given, point = attrs.pop("point_uuid", None), attrs.get("point")
        if given and (point is None or point.uuid != given):
            cause = _("This id belongs to another point now. The database may have been restored.")
            raise serializers.ValidationError({"point_uuid": cause})
        return attrs
