from uuid import uuid4

from django.db import models

from maintenance.accounts.models import District
from maintenance.base.named import Named
from maintenance.base.scope import ScopedQuerySet
from maintenance.norms import text_limits
from maintenance.registry.models import Point


class SavedRoute(Named):
    """The points that a ride passes over, in order. A trip copies them, and does not refer to the route."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    district = models.ForeignKey(District, models.PROTECT, related_name="+")
    name = models.CharField(max_length=text_limits.NAME)
    direction = models.CharField(max_length=8)

    objects = ScopedQuerySet["SavedRoute"].as_manager()


class RouteStop(models.Model):
    route = models.ForeignKey(SavedRoute, models.CASCADE, related_name="stops", db_index=False)
    point = models.ForeignKey(Point, models.CASCADE, related_name="+")
    place = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["place"]
        constraints = [models.UniqueConstraint(fields=["route", "point"], name="point_once_in_a_route")]
