"""The one area or level to import. Between several, routes are not simply the shortest."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from routing_engine.errors import InputError, SeveralAreasError
from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.routers.circuits import Wiring, wiring_of
from routing_engine.formats.routers.database import Database, Router
from routing_engine.formats.routers.ospf_lsas import dotted_area

_KINDS_OF_INSTANCE = ("process", "instance", "vrf")
_COMMANDS = (
    "`show isis database detail` (FRR, Arista), `verbose` (Cisco) or `extensive` (Junos), "
    "`show router isis database detail` (Nokia), `display isis lsdb verbose` (Huawei), "
    "`show ip ospf database router` (FRR, Cisco, Arista), or Junos's "
    "`show ospf database extensive` or `show ted database extensive`"
)


def choose(databases: Sequence[Database], wanted: str | None, file_name: str) -> Database:
    """`wanted` is a database's name, or enough of its words."""
    wired = [(each, wiring_of(each)) for each in databases]
    # A spare one with a refusal stands for an output that could not be read.
    unread = [each for each in databases if each.is_spare and each.refusal]
    wired = [(d, w) for d, w in wired if w.routers or (d.refusal and not d.is_spare)]
    if not wired:
        if unread and unread[0].refusal and not _has_neighbours(databases):
            raise unread[0].refusal
        raise InputError(f"{file_name}: {_why_no_links(databases)}")
    wired = [pair for pair in wired if not pair[0].is_spare] or wired
    listed = "; ".join(f"{d.name} ({counted(len(w.routers), 'router')})" for d, w in wired)
    names = [database.name for database, _ in wired]
    chosen = _named(wired, wanted) if wanted else wired
    if not chosen:
        fault = f"there is no area {wanted!r} with links, only {listed}"
        raise SeveralAreasError(f"{file_name}: {fault}", names)
    refusals = [database.refusal for database, _ in chosen if database.refusal]
    if len(chosen) == 1 and refusals:
        raise refusals[0]
    if len(chosen) == 2 and not refusals:
        merged = _both_levels(file_name, *sorted(chosen, key=lambda pair: pair[0].area))
        if merged:
            return merged
    if len(chosen) > 1:
        cause = "Routes between areas, levels or protocols are not simply the shortest"
        instances = {database.instance for database, _ in chosen}
        if len(instances) == len(chosen) and len({each.protocol for each, _ in chosen}) == 1:
            cause = "Each instance or VRF is a network of its own"
        largest, _ = max(chosen, key=lambda pair: (not pair[0].refusal, len(pair[1].routers)))
        raise SeveralAreasError(
            f"{file_name}: it holds {listed}. {cause}, so only one can be imported: "
            f"choose it ({option('--area')}), such as {largest.name!r}",
            names,
        )
    database = chosen[0][0]
    database.notes += [note for each in unread for note in each.notes]
    others = [each for each in databases if each.routers and not each.is_spare]
    if len(wired) > 1:
        database.notes.append(f"Only {database.name} is imported, of {listed}.")
    elif not database.is_spare and any(each.instance != database.instance for each in others):
        database.notes.append(f"Only {database.name} has links, so that is imported.")
    return database


def _named(wired: list[tuple[Database, Wiring]], wanted: str) -> list[tuple[Database, Wiring]]:
    """A whole name comes first. A number alone is an area or a level, or else an instance."""
    wanted = " ".join(wanted.split())
    return (
        [pair for pair in wired if pair[0].name == wanted]
        or [pair for pair in wired if _words(pair[0].name) == _words(wanted)]
        or [pair for pair in wired if _is_area(pair[0], wanted)]
        or [pair for pair in wired if _has_words(pair[0], wanted)]
    )


def _words(name: str) -> list[str]:
    return name.lower().replace("level ", "level").replace("-", "").split()


def _is_area(database: Database, word: str) -> bool:
    return database.area in (dotted_area(word), f"level-{word}")


def _has_words(database: Database, wanted: str) -> bool:
    """Any will do: "level-2", "ospf 1", "guest" or "process 1 area 0"."""
    own, instance = _words(database.name), _words(database.instance)
    for before, word in pairwise(["", *_words(wanted)]):
        if before == "area":
            fits = _is_area(database, word) or (word in own and not word.isdecimal())
        elif before in _KINDS_OF_INSTANCE or word == "master":
            # Junos calls its default VRF "master".
            fits = word in instance or (word == "master" and "default" in instance)
        else:
            fits = word in (*own, "area", *_KINDS_OF_INSTANCE) or _is_area(database, word)
        if not fits:
            return False
    return True


def _both_levels(
    file_name: str, lower: tuple[Database, Wiring], upper: tuple[Database, Wiring]
) -> Database | None:
    """Where the same routers run both levels, they route by level 1 to what level 1 has."""
    (first, first_wiring), (second, second_wiring) = lower, upper
    is_one_instance = (first.protocol, first.instance) == (second.protocol, second.instance)
    if not is_one_instance or first.area != "level-1":
        return None
    if first_wiring.routers != second_wiring.routers:
        return None
    note = "Both levels have the same routers, so the links are level 1's, which IS-IS prefers."
    if len(first_wiring.parts()) > len(second_wiring.parts()):
        # Level 1 is several areas. Level 2 stands for both if it has all that they have.
        if _metrics(first_wiring) - _metrics(second_wiring):
            return None
        first, second = second, first
        note = "Level 1 is in separate areas that only level 2 joins, so the links are level 2's."
        first.doubts.append(
            "Inside a level-1 area routers keep to its links, even where level 2 has a shorter "
            f"way. To plan inside the areas, choose level 1 ({option('--area', 'level-1')})."
        )
    elif _metrics(first_wiring) != _metrics(second_wiring):
        note += " Level 2's links or metrics differ."
        levels = {
            key: _level_of_loopback(first.routers[key], second.routers[key])
            for key in sorted(first_wiring.routers)
        }
        if upper_only := [key for key, level in levels.items() if level == 2]:
            if 1 in levels.values():
                raise SeveralAreasError(
                    f"{file_name}: the two levels' links or metrics differ, and the loopbacks of "
                    f"{examples(upper_only)} are in level 2 alone, so routes to those follow "
                    "level 2 and the others level 1. Only one can be imported: "
                    f"choose it ({option('--area')})",
                    [first.name, second.name],
                )
            first, second = second, first
            first_wiring, second_wiring = second_wiring, first_wiring
            note = "The loopbacks are in level 2 alone, so the links are level 2's."
        dropped = _circuits(second_wiring) - _circuits(first_wiring)
        if dropped:
            first.doubts.append(
                f"Left out {counted(dropped.total(), 'circuit')} that only {second.area} has: "
                f"{examples(dropped)}. To plan on that level, choose it "
                f"({option('--area', second.area)})."
            )
    # TE data is often flooded in one level alone.
    for key in first_wiring.routers:
        first.routers[key].absorb(second.routers[key])
        for adjacency in second.routers[key].adjacencies:
            first.routers[key].describe_port(adjacency)
    first.notes.append(note)
    first.doubts += second.doubts
    return first


def _level_of_loopback(lower: Router, upper: Router) -> int | None:
    """The level that routes to the router's SID, or else its id. None if neither shows that."""
    loopbacks = {*lower.prefix_sids, *upper.prefix_sids} or {lower.router_id, upper.router_id}
    if loopbacks.intersection(lower.hosts):
        return 1
    return 2 if loopbacks.intersection(upper.hosts) else None


def _metrics(wiring: Wiring) -> Counter[tuple[tuple[str, int], ...]]:
    return Counter(
        tuple(sorted((port.router, port.adjacency.metric or 0) for port in ports))
        for ports in wiring.groups
    )


def _circuits(wiring: Wiring) -> Counter[str]:
    return Counter(" – ".join(sorted(port.router for port in ports)) for ports in wiring.groups)


def _has_neighbours(databases: Sequence[Database]) -> bool:
    routers = (router for each in databases for router in each.routers.values())
    return any(router.adjacencies for router in routers if not router.is_lan)


def _why_no_links(databases: Sequence[Database]) -> str:
    if _has_neighbours(databases):
        return (
            "no link is advertised by both its ends, so this is only part of a database; "
            "give the entries of all the routers"
        )
    if any(database.routers for database in databases):
        return f"no router lists a neighbour, so this may be only a summary. Give {_COMMANDS}"
    return (
        "it has no entry in a layout that is known: it is a summary, is cut short, or is from "
        f"another kind of router. Give {_COMMANDS}"
    )
