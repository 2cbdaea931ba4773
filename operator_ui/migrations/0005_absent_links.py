from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flowfront", "0004_run_series"),
    ]

    operations = [
        migrations.AddField(
            model_name="topology",
            name="absent",
            field=models.JSONField(db_default={}, default=dict, editable=False),
        ),
    ]
