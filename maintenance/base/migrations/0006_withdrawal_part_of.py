from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("base", "0005_withdrawals")]

    operations = [
        migrations.AddField(model_name="withdrawal", name="part_of", field=models.UUIDField(null=True))
    ]
