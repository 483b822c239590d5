from django.db import models

from maintenance.accounts.models import District


class NotedDay(models.Model):
    """The district's last day whose coming the change feed has been told of."""

    district = models.OneToOneField(District, models.CASCADE, primary_key=True, related_name="+")
    day = models.DateField()
