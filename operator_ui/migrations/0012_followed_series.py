import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flowfront", "0011_upload_jobs"),
    ]

    operations = [
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
                choices=[
                    ("solve", "Solve"),
                    ("refine", "Refine"),
                    ("replan", "Replan"),
                    ("simulation", "Simulation"),
                    ("what_if", "What If"),
                    ("failure_sweep", "Failure Sweep"),
                    ("upgrades", "Upgrades"),
                    ("assessment", "Assessment"),
                    ("upload", "Upload"),
                    ("follow", "Follow"),
                ],
                max_length=16,
            ),
        ),
        migrations.CreateModel(
            name="FollowedSeries",
            fields=[
                (
                    "job_ptr",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_followed_series",
                        serialize=False,
                        to="flowfront.job",
                    ),
                ),
                ("basis", models.JSONField(help_text="The fields of the engine's BasisLabels.")),
                (
                    "flow_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="followed_series",
                        to="flowfront.flowset",
                    ),
                ),
                (
                    "flows",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flowfront.blob",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flowfront.blob",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flowfront.blob",
                    ),
                ),
                (
                    "solution",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="followed_series",
                        to="flowfront.solution",
                    ),
                ),
                (
                    "topology",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="followed_series",
                        to="flowfront.topology",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "followed series",
            },
            bases=("flowfront.job",),
        ),
    ]
