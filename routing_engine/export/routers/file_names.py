"""Routers' names as the names of files."""

import re
import unicodedata
from collections import Counter

_LONGEST_FILE_NAME = 80


def file_names(routers: dict[str, str]) -> dict[str, str]:
    """From names by id. Routers whose names look alike, even but for case, add their ids."""
    plain = {router: _plain(name) or _plain(router) or "router" for router, name in routers.items()}
    uses = Counter(name.lower() for name in plain.values())
    names = {router: name for router, name in plain.items() if uses[name.lower()] == 1}
    taken = {name.lower() for name in names.values()}
    for router in sorted(plain.keys() - names.keys()):
        base = "-".join(filter(None, dict.fromkeys((plain[router], _plain(router)))))
        name, number = base, 1
        while name.lower() in taken:
            name = f"{base}-{(number := number + 1)}"
        names[router] = name
        taken.add(name.lower())
    return names


def _plain(text: str) -> str:
    """Safe in a shell and in any file system."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.-]+", "-", letters)[:_LONGEST_FILE_NAME].strip(".-")
