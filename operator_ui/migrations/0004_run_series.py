import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flowfront", "0003_series_variants_assessments"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="series",
            field=models.ForeignKey(
                help_text="If it plans for every sample.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="flowfront.blob",
            ),
        ),
    ]
