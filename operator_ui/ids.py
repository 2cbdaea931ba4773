"""What a stored thing's id looks like in an address. A longer number overflows a database."""

from django.urls import register_converter
from django.urls.converters import IntConverter

ID_PATTERN = "[0-9]{1,15}"


class IdConverter(IntConverter):
    regex = ID_PATTERN


register_converter(IdConverter, "id")
# Use this in a route, so that importing it registers the converter first.
PK = "<id:pk>"
