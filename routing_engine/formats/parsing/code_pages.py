# ruff: noqa: RUF001
"""Which code page a file is in, where its words make sense in just one.

Statistical detectors need prose. A table has a few place names, and they guess those wrongly.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

_SAMPLE_BYTES = 100_000


def _in_a_language(alphabets: tuple[str, ...], words: list[str]) -> bool:
    """Latin words have plain letters too, and all their others are of one language."""
    accented = {letter for word in words for letter in word.lower() if not letter.isascii()}
    has_plain = all(len(word) < 4 or re.search("[A-Za-z]", word) for word in words)
    return has_plain and any(accented <= set(alphabet) for alphabet in alphabets)


def _is_cyrillic(words: list[str]) -> bool:
    spelt = all(re.fullmatch("(?![ьъы])[а-яёіїєґўјљњћђџ]+", word.lower()) for word in words)
    voiced = all(len(w) < 5 or re.search("[аеёиоуыэюяіїєъ]", w.lower()) for w in words)
    return spelt and voiced and any(word.istitle() for word in words)


def _is_greek(words: list[str]) -> bool:
    """A word in lower case has just one accent, unless it is very short."""
    accents = [len(re.findall("[άέήίόύώ]", w.lower())) for w in words if len(w) > 3 and w.istitle()]
    spelt = all(re.fullmatch("[α-ωάέήίόύώϊϋ]+", word.lower()) for word in words)
    return spelt and set(accents) == {1}


_TESTS: dict[str, Callable[[list[str]], bool]] = {
    "cp1250": partial(
        _in_a_language,
        ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    ),
    "cp1251": _is_cyrillic,
    "cp1253": _is_greek,
    "cp1254": partial(_in_a_language, ("çğıi\u0307öşüâîû",)),
    "cp1257": partial(_in_a_language, ("ąčęėįšųūž", "āčēģīķļņšūž")),
}


def likely_code_page(data: bytes) -> str | None:
    fitting = []
    for name, test in _TESTS.items():
        with suppress(UnicodeDecodeError):
            runs = re.findall(r"[A-Za-z\x80-\U0010ffff]+", data[:_SAMPLE_BYTES].decode(name))
            words = [run for run in runs if not run.isascii()]
            cased = all(w.isalpha() and (w.istitle() or w.islower() or w.isupper()) for w in words)
            fitting += [name] if words and cased and test(words) else []
    return fitting[0] if len(fitting) == 1 else None
