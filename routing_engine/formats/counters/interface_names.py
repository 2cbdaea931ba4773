"""What an interface's name tells: whether it is a bundle, a socket, or no way for traffic."""

import re
from functools import lru_cache

_BUNDLE = r"(?:ae|be|po|lag|bond|reth|trk|eth-?trunk|agg\w*?|bagg|ragg|team)[-_ ]?\d+"
_SHORT_FORMS = {
    re.compile(rf"^(?:{long}) ?(?=\d)"): short
    for long, short in {
        "bundle-?ether(?:net)?": "be",
        "port-?channel": "po",
        "fastethernet": "fa",
        "gigabitethernet|gige": "gi",
        "tengigabitethernet|tengige": "te",
        "twentyfivegige": "twe",
        "fortygigabitethernet|fortygige": "fo",
        "hundredgigabitethernet|hundredgige": "hu",
        "fourhundredgige": "fh",
        "ethernet|eth": "et",
    }.items()
}
_PHYSICAL = re.compile(r"[\w-]*\d+(/c?\d+)+(:\d+)?|(et|swp|en[opsx]\w*?)\d+")
_UNIT = re.compile(r"(.*\d)\.\d+")
# What passes these has been counted on another interface, or never leaves the router.
_VIRTUAL = re.compile(
    r"(lo|loopback|null|nu|tunnel(-te)?|tu|tt|lsi|dsc|gre|ipip|tap|mtun|pim[de]|jsrv|vtep|pfe-|pfh-"
    r"|lc-|bme|srte_c_\w*?|system)[\d/.]*|.*-mpls layer"
)
_MANAGEMENT = re.compile(r"(fxp|me|vme|ma|mg|mgmt(eth)?|management|meth)(\d[\w/.]*)?")
_VIRTUAL_KINDS = re.compile(r"loopback|tunnel|(?<![a-z])mpls(?![a-z])", re.IGNORECASE)
_BUNDLE_KINDS = re.compile(r"ieee8023adlag|802\.3ad|(?<![a-z])(lag|161)(?![\w])", re.IGNORECASE)
_BUNDLE_IN_TEXT = re.compile(
    rf"(?<![a-z\d])(?:{_BUNDLE}|(?:bundle-?ether|port-?channel) ?\d+)(?![a-z\d/])", re.IGNORECASE
)


@lru_cache(maxsize=2**14)
def short_name(name: str) -> str:
    """Return the form in which Gi0/1 and GigabitEthernet0/1 are equal."""
    name = name.casefold()
    for long, short in _SHORT_FORMS.items():
        name = long.sub(short, name)
    return name


def parent_name(name: str) -> str:
    """Return the interface of which this is a subinterface, or ""."""
    unit = _UNIT.fullmatch(short_name(name))
    return unit[1] if unit and unit[1].count(".") < 2 else ""


def is_bundle(name: str, kind: str = "") -> bool:
    whole = parent_name(name) or short_name(name)
    return bool(re.fullmatch(_BUNDLE, whole) or _BUNDLE_KINDS.search(kind))


def is_physical(name: str) -> bool:
    """Whether this is surely one socket, and so could be a bundle's member."""
    return bool(_PHYSICAL.fullmatch(parent_name(name) or short_name(name)))


def is_virtual(name: str, kind: str) -> bool:
    return bool(_VIRTUAL.fullmatch(name.casefold()) or _VIRTUAL_KINDS.search(kind))


def is_management(name: str) -> bool:
    return bool(_MANAGEMENT.fullmatch(name.casefold()))


def bundles_in(description: str) -> list[str]:
    return [short_name(name) for name in _BUNDLE_IN_TEXT.findall(description)]
