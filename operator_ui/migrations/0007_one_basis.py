from typing import Any

from django.apps.registry import Apps
from django.db import migrations, models


def name_routings(apps: Apps, _: Any) -> None:
    """Until now, a solution's kind of routing followed from its run's goal and algorithm."""
    runs, solutions = (apps.get_model("flowfront", name).objects for name in ("Run", "Solution"))
    baselines = runs.filter(settings__algorithm__in=["ospf", "ecmp"])
    solutions.filter(run__in=baselines).update(routing="igp")
    planned = solutions.exclude(routing="igp")
    planned.filter(run__goal="steer").update(routing="policies")
    planned.filter(run__goal="throughput").update(policed=True)


class Migration(migrations.Migration):
    dependencies = [
        ("flowfront", "0006_column_mappings"),
    ]

    operations = [
        migrations.AddField(
            model_name="assessment",
            name="warnings",
            field=models.JSONField(
                help_text="Those of the imports, as they were at launch.", null=True
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="evaluator_revision",
            field=models.PositiveIntegerField(
                db_default=0,
                default=0,
                help_text="The result of another is never given as a new answer.",
            ),
        ),
        migrations.AddField(
            model_name="solution",
            name="edits",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="solution",
            name="policed",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="solution",
            name="routing",
            field=models.CharField(db_default="paths", default="paths", max_length=16),
        ),
        migrations.AlterField(
            model_name="assessment",
            name="basis",
            field=models.JSONField(
                default=dict, help_text="The fields of the engine's BasisLabels."
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="basis",
            field=models.JSONField(
                db_default={}, default=dict, help_text="The fields of the engine's BasisLabels."
            ),
        ),
        migrations.RunPython(name_routings, migrations.RunPython.noop),
    ]
