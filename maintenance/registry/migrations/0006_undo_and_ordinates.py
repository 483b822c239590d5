from django.db import migrations, models
from django.db.models.functions import Cast


def order_by_kilometre(apps, _editor):
    """Every stored one is a plain decimal."""
    apps.get_model("registry", "Point").objects.exclude(km="").update(
        km_order=Cast("km", models.FloatField())
    )


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_saved_forms"),
        ("registry", "0005_withdrawals"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="point",
            name="point_name_in_station",
        ),
        migrations.RemoveConstraint(
            model_name="station",
            name="station_name_in_district",
        ),
        migrations.AddField(
            model_name="point",
            name="km_order",
            field=models.FloatField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="point",
            name="withdrawn",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="station",
            name="withdrawn",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddConstraint(
            model_name="point",
            constraint=models.UniqueConstraint(
                condition=models.Q(("retired_on", None)),
                fields=("station", "search_key"),
                name="point_name_in_station",
            ),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)),
                fields=("district", "search_key"),
                name="station_name_in_district",
            ),
        ),
        migrations.RunPython(order_by_kilometre, migrations.RunPython.noop),
    ]
