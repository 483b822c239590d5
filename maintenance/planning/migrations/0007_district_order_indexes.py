from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("planning", "0006_network_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="planitem",
            index=models.Index(fields=["district", "changed_at"], name="planning_pl_distric_09eacc_idx"),
        ),
        migrations.AddIndex(
            model_name="term",
            index=models.Index(
                fields=["district", "on_time", "due_on", "id"], name="planning_te_distric_59de20_idx"
            ),
        ),
    ]
