import json
from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser


class StorableJSONParser(JSONParser):
    """Refuses what JSON can spell but a database cannot hold."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        data = super().parse(*args, **kwargs)
        try:
            text = json.dumps(data, ensure_ascii=False, allow_nan=False).encode()
        except UnicodeEncodeError as error:
            raise ParseError("The JSON holds text that is not valid Unicode.") from error
        except ValueError as error:
            raise ParseError("The JSON holds a number that is too large.") from error
        if rb"\u0000" in text.replace(rb"\\", b""):
            raise ParseError("The JSON holds a NUL character.")
        return data
