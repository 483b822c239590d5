from django.db import models


class AppendOnly(models.Model):
    """A row that is never changed or deleted. `append_only.py` has the database enforce it."""

    class Meta:
        abstract = True


class Change(models.Model):
    """One object was created or changed: a row of the change feed."""

    type = models.CharField(max_length=32)
    object_id = models.CharField(max_length=64)
    # No foreign key: this app stands below the one that knows districts.
    district_id = models.BigIntegerField()
    # Given after the row has committed. Paging by id would skip the rows that commit late.
    number = models.BigIntegerField(null=True, unique=True)
