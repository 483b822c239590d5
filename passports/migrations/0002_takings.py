import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def compare_cabinets_again(apps, schema_editor):
    """Passports now print changes of nominal data, which paper from before may lack."""
    apps.get_model("passports", "Cabinet").objects.update(checked_entry=0)


class Migration(migrations.Migration):
    dependencies = [
        ("passports", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="printout",
            name="carried",
            field=models.JSONField(default=list),
        ),
        migrations.CreateModel(
            name="Taking",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "printout",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="takings",
                        to="passports.printout",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("printout", "by"), name="one_taking_by_a_person")
                ],
            },
        ),
        migrations.RunPython(compare_cabinets_again, migrations.RunPython.noop),
    ]
