from datetime import date

from django.db import migrations, models

COPY = """
    UPDATE checks_unreviewed SET (point_id, day) =
        (SELECT point_id, day FROM checks_entry WHERE id = checks_unreviewed.record_id)
"""


class Migration(migrations.Migration):
    dependencies = [("checks", "0011_review_list")]

    operations = [
        migrations.AddField(
            model_name="unreviewed",
            name="point",
            field=models.ForeignKey(
                db_constraint=False,
                default=0,
                on_delete=models.CASCADE,
                related_name="+",
                to="registry.point",
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="unreviewed",
            name="day",
            field=models.DateField(default=date.min),
            preserve_default=False,
        ),
        migrations.RunSQL([COPY], migrations.RunSQL.noop),
    ]
