from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flowfront", "0012_followed_series"),
    ]

    operations = [
        migrations.AddField(
            model_name="assessment",
            name="name",
            field=models.CharField(blank=True, db_default="", max_length=200),
        ),
        migrations.AddField(
            model_name="assessment",
            name="threshold",
            field=models.FloatField(db_default=0.8, default=0.8),
        ),
        migrations.AddField(
            model_name="variant",
            name="conflicts",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name="variant",
            name="made_for",
            field=models.JSONField(null=True),
        ),
        migrations.AlterField(
            model_name="variant",
            name="version",
            field=models.PositiveIntegerField(
                help_text="The topology's last that its edits hold for."
            ),
        ),
    ]
