from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_supervised_crews"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="external_id",
            field=models.CharField(
                blank=True,
                db_default="",
                db_index=True,
                default="",
                max_length=100,
                verbose_name="Id in the railway's systems",
            ),
        ),
    ]
