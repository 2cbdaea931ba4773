"""The files to import, and how to read them."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.imports.sources import Sources
from operator_ui.models import Topology
from operator_ui.models.networks import NAME_LENGTH
from routing_engine.errors import InputError
from routing_engine.formats.options import DEFAULT_OPTIONS, RATE_UNITS, TIME_UNITS, ReadOptions
from routing_engine.formats.parsing.ways_on import CONTROLS

_OPTION_NAMES = [field.name for field in fields(ReadOptions)]
_UNIT_HELP = "For numbers whose unit the file does not state."


def _choice(
    label: str, choices: Iterable[tuple[str, str]], help_text: str = ""
) -> forms.ChoiceField:
    choices = [("", "From the file"), *choices]
    return forms.ChoiceField(label=label, choices=choices, required=False, help_text=help_text)


def _unit(label: str, units: Iterable[str]) -> forms.ChoiceField:
    return _choice(label, ((unit, unit.replace("us", "µs")) for unit in units), _UNIT_HELP)


def _number(label: str, default: float, help_text: str) -> forms.FloatField:
    return forms.FloatField(
        label=label, initial=f"{default:g}", required=False, help_text=help_text
    )


class FlowOptionsForm(forms.Form):
    """The options that bear on a flows file. Each field is one of ReadOptions."""

    demand_unit = _unit("Demand unit", RATE_UNITS)
    decimal_mark = _choice("Decimal mark", [(".", "Point: 1,200.5"), (",", "Comma: 1.200,5")])
    date_order = _choice("Date order", [("dmy", "Day first: 31/12"), ("mdy", "Month first: 12/31")])
    encoding = forms.CharField(
        label="Encoding",
        max_length=40,
        required=False,
        help_text="For text that is not Unicode, such as cp1250.",
    )
    sheet = forms.CharField(
        label="Sheet",
        max_length=100,
        required=False,
        help_text="Where several sheets hold the same table.",
    )

    def read_options(self) -> ReadOptions:
        if not self.is_valid():
            raise InputError(
                f"{self[name].label}: {error}"
                for name, errors in self.errors.items()
                for error in errors
            )
        chosen: dict[str, Any] = {name: self.cleaned_data.get(name) for name in _OPTION_NAMES}
        return ReadOptions(**{k: v for k, v in chosen.items() if v is not None and v != ""})


class LibraryOptionsForm(FlowOptionsForm):
    """A library network has lengths and coordinates, so only its capacity is open."""

    demand_unit = decimal_mark = date_order = encoding = sheet = None  # type: ignore[assignment]
    default_capacity_mbps = _number(
        "Capacity, Mbps", DEFAULT_OPTIONS.default_capacity_mbps, "Given to every link."
    )


class NetworkOptionsForm(FlowOptionsForm):
    capacity_scale = _number("Capacity scale", 1, "Multiplies every capacity.")
    default_capacity_mbps = _number(
        "Default capacity, Mbps", DEFAULT_OPTIONS.default_capacity_mbps, "For links that give none."
    )
    default_delay_ms = _number(
        "Default delay, ms", DEFAULT_OPTIONS.default_delay_ms, "With no delay or distance to go by."
    )
    capacity_unit = _unit("Capacity unit", RATE_UNITS)
    delay_unit = _unit("Delay unit", TIME_UNITS)
    coordinates = _choice(
        "Coordinates", [("geographic", "Longitude and latitude"), ("schematic", "A drawing")]
    )
    one_way_links = forms.BooleanField(
        label="One-way links", required=False, help_text="Each row or edge is one direction."
    )

    area = forms.CharField(
        label="Area or level",
        max_length=100,
        required=False,
        help_text="Or the instance or VRF, where a router’s output has several: 0, level-2, guest.",
    )

    field_order = _OPTION_NAMES


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        check = super().clean
        return [check(upload, initial) for upload in data] if data else check(None, initial)


class TablesForm(forms.Form):
    """The tables that fill in a network. Its preview, where warnings ask for them, has it too."""

    nodes = forms.FileField(
        label="Nodes table",
        required=False,
        help_text="Optional. Fills in names, coordinates, router ids and SIDs.",
    )
    links = forms.FileField(
        label="Links table",
        required=False,
        help_text="Optional. Fills in capacities, delays, risk groups and SIDs.",
    )


class VersionUploadForm(TablesForm):
    """Without a network, the tables fill in the stored one."""

    network = _FilesField(
        label="Network file",
        required=False,
        help_text="Choose several if a router’s output is in several files.",
    )
    pasted = forms.CharField(
        label="Router’s output",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 5, "spellcheck": "false", "class": "code", "wrap": "off"}),
    )
    enough: tuple[str, ...] = ("network", "pasted", "nodes", "links")

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("network") and given.get("pasted", "").strip():
            self.add_error("pasted", "Choose a file or paste, but not both.")
        elif not self.errors and not any(given.get(name) for name in self.enough):
            self.add_error("network", "Choose a file, or paste a router’s output.")

    def given(self) -> dict[str, Any]:
        """By the names that `Sources` has for them."""
        uploads = {name: upload for name, upload in self.cleaned_data.items() if upload}
        if pasted := uploads.pop("pasted", ""):
            uploads.setdefault("network", SimpleUploadedFile("Pasted output.txt", pasted.encode()))
        return uploads


class NetworkUploadForm(VersionUploadForm):
    flows = _FilesField(
        label="Flows file",
        required=False,
        help_text="Optional: a table of flows, a matrix, or several as a series. Without it, any "
        "flows in the network file are imported.",
    )

    enough = ("network", "pasted")


class FlowUploadForm(forms.Form):
    topology = forms.ModelChoiceField(Topology.objects.only("name").order_by("name"))
    flows = _FilesField(label="Flows file", help_text="For a series, also several files or a zip.")

    def given(self) -> dict[str, Any]:
        return {
            "flows": self.cleaned_data["flows"],
            "topology": str(self.cleaned_data["topology"].pk),
        }


def options_form(sources: Sources, data: Mapping[str, Any], with_defaults: bool) -> FlowOptionsForm:
    form_class = FlowOptionsForm if sources.topology else NetworkOptionsForm
    if sources.library:
        form_class = LibraryOptionsForm
    defaults = {name: field.initial for name, field in form_class.base_fields.items()}
    return form_class({**defaults, **dict(data.items())} if with_defaults else data)


def offer_areas(form: FlowOptionsForm, names: Iterable[str]) -> None:
    """Make the area the first field, and a choice of these."""
    choices = [("", "Choose one"), *((name, name) for name in names)]
    form.fields["area"].widget = forms.Select(choices=choices)
    form.fields["area"].help_text = "Only one can be imported."
    form.order_fields(["area"])


def flags_offered(sources: Sources) -> set[str]:
    """Those whose controls are on the pages that import these files."""
    if not sources.topology:
        return set(CONTROLS)
    labels = {field.label for field in FlowOptionsForm.base_fields.values()}
    return {"--column", *(flag for flag in CONTROLS if CONTROLS[flag] in labels)}


class ColumnsForm(forms.Form):
    """The page's editor of columns draws these itself."""

    save_mapping = forms.CharField(max_length=NAME_LENGTH, required=False)

    def mapping_name(self) -> str:
        if not self.is_valid():
            raise InputError(
                f"The mapping's name: {error}" for error in self["save_mapping"].errors
            )
        return self.cleaned_data["save_mapping"]


class NamingForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH, required=False)
    description = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))
