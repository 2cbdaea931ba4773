import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flowfront", "0013_saved_assessments"),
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
                    ("estimate", "Estimate"),
                ],
                max_length=16,
            ),
        ),
        migrations.CreateModel(
            name="CounterSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("port_count", models.PositiveIntegerField(default=0)),
                ("sample_count", models.PositiveIntegerField(default=0)),
                (
                    "first_time",
                    models.DateTimeField(
                        help_text="None for a sample of no stated time.", null=True
                    ),
                ),
                ("last_time", models.DateTimeField(null=True)),
                (
                    "port_table",
                    models.JSONField(default=list, help_text="Where named interfaces lead."),
                ),
                ("noise", models.FloatField(default=0.02)),
                ("warnings", models.JSONField(default=list)),
                ("unmatched", models.JSONField(default=list)),
                ("reading_doubts", models.JSONField(default=list)),
                ("estimate_warnings", models.JSONField(default=list)),
                ("source", models.TextField(blank=True)),
                ("held_options", models.JSONField(default=dict)),
                (
                    "held_file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flowfront.sourcefile",
                    ),
                ),
                ("is_synthetic", models.BooleanField(default=False)),
                (
                    "keep_days",
                    models.PositiveIntegerField(help_text="None keeps every sample.", null=True),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "flow_set",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="estimated_from",
                        to="flowfront.flowset",
                    ),
                ),
                (
                    "measured",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="flowfront.flowset",
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flowfront.blob",
                    ),
                ),
                (
                    "topology",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="counter_set",
                        to="flowfront.topology",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EstimatedStretch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_s", models.FloatField()),
                ("last_s", models.FloatField()),
                ("version", models.PositiveIntegerField()),
                (
                    "counter_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stretches",
                        to="flowfront.counterset",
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
            ],
            options={
                "ordering": ["first_s"],
            },
        ),
        migrations.CreateModel(
            name="Estimation",
            fields=[
                (
                    "job_ptr",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        related_name="as_estimation",
                        serialize=False,
                        to="flowfront.job",
                    ),
                ),
                (
                    "counter_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="estimations",
                        to="flowfront.counterset",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "abstract": False,
            },
            bases=("flowfront.job",),
        ),
        migrations.CreateModel(
            name="PendingSamples",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("times_s", models.JSONField()),
                ("sample_count", models.PositiveIntegerField()),
                (
                    "counter_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pending",
                        to="flowfront.counterset",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "assessment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="flowfront.assessment",
                    ),
                ),
                ("is_week_before", models.BooleanField(default=False)),
                ("inputs", models.JSONField()),
                ("plans", models.JSONField(default=list)),
                ("figures", models.JSONField(null=True)),
                ("is_superseded", models.BooleanField(db_index=True, default=False)),
                ("kept_until", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="flowset",
            name="is_fed",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AddField(
            model_name="job",
            name="is_routine",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Nobody asked for it, so lists leave it out.",
            ),
        ),
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "topology",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="flowfront.topology",
                    ),
                ),
                ("enabled", models.BooleanField(default=True)),
                ("threshold", models.FloatField(default=0.8)),
                (
                    "flow_set",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="flowfront.flowset",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "watches",
            },
        ),
        migrations.AddField(
            model_name="flowset",
            name="keep_days",
            field=models.PositiveIntegerField(editable=False, null=True),
        ),
        migrations.CreateModel(
            name="BlobPart",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "whole",
                        "part",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "whole",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="flowfront.blob",
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flowfront.blob",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PrometheusSource",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("address", models.CharField(max_length=500)),
                (
                    "login",
                    models.CharField(
                        choices=[("none", "None"), ("basic", "Basic"), ("bearer", "Bearer")],
                        max_length=8,
                    ),
                ),
                ("username", models.CharField(blank=True, max_length=200)),
                ("sealed_secret", models.TextField(blank=True, editable=False)),
                ("ca_certificate", models.TextField(blank=True)),
                (
                    "reading",
                    models.CharField(choices=[("octets", "Octets"), ("bps", "Bps")], max_length=8),
                ),
                ("in_query", models.TextField(blank=True)),
                ("out_query", models.TextField(blank=True)),
                ("step_s", models.PositiveIntegerField()),
                (
                    "delay_s",
                    models.PositiveIntegerField(help_text="How long a sample's scrapes may take."),
                ),
                ("backfill_days", models.FloatField()),
                ("is_paused", models.BooleanField(default=False)),
                (
                    "revision",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="Rises with each change, which ends a round that began before it.",
                    ),
                ),
                ("cursor_s", models.BigIntegerField(default=0)),
                ("last_sample_s", models.BigIntegerField(null=True)),
                ("page_samples", models.PositiveIntegerField(default=0)),
                ("is_behind", models.BooleanField(default=True)),
                ("due_at", models.DateTimeField(null=True)),
                ("last_success_at", models.DateTimeField(null=True)),
                ("last_error", models.TextField(blank=True)),
                ("last_error_at", models.DateTimeField(null=True)),
                (
                    "failures",
                    models.PositiveIntegerField(default=0, help_text="Since the last success."),
                ),
                (
                    "remark",
                    models.TextField(
                        blank=True, help_text="Why the last answer had nothing to store."
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "topology",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="prometheus",
                        to="flowfront.topology",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="assessment",
            name="evidence",
            field=models.ForeignKey(
                help_text="The counters behind estimated traffic, as they were at launch.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="flowfront.blob",
            ),
        ),
        migrations.AlterField(
            model_name="flowset",
            name="origin",
            field=models.CharField(
                choices=[
                    ("generated", "Generated"),
                    ("uploaded", "Uploaded"),
                    ("posted", "Posted"),
                    ("edited", "Edited"),
                    ("estimated", "Estimated"),
                ],
                editable=False,
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="flowset",
            name="estimated",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                help_text="Whether any of its flows is.",
            ),
        ),
    ]
