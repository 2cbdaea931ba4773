"""Entries that outlast their routers. They stay in a database until they age out."""

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import counted, examples
from routing_engine.formats.routers.circuits import wiring_of
from routing_engine.formats.routers.database import Database


def doubt_missing_entries(database: Database) -> None:
    """Most output has no closing count, so only this shows that it stops between two entries."""
    known = database.routers.keys() | database.withdrawn
    named = {x.neighbour for router in database.routers.values() for x in router.adjacencies}
    missing = [
        adjacency.neighbour
        for key, router in database.routers.items()
        if key in named or not router.is_lan
        for adjacency in router.adjacencies
        if adjacency.neighbour not in known
    ]
    if missing:
        database.doubts.append(
            f"Routers list neighbours that have no entry here: {examples(missing)}. Unless those "
            "have just gone, the output is cut short; save all of it, with paging off."
        )


def drop_unreachable(database: Database, file_name: str) -> None:
    """Leave out the routers that are marked so, or that the printing router has no way to."""
    routers = {key for key, router in database.routers.items() if not router.is_lan}
    stale = routers & database.unreachable
    parts = wiring_of(database).parts() if database.printed_by else []
    own_parts = [part for part in parts if part & database.printed_by]
    if own_parts:
        stale |= routers.difference(*own_parts)
    stale -= database.printed_by
    if not stale:
        return
    for key in stale:
        del database.routers[key]
    database.withdrawn |= stale
    names = examples(sorted(stale))
    if not wiring_of(database).routers:
        raise InputError(
            f"{file_name}: the router that printed this has no way to {names}, so their entries "
            "may be out of date; save the output of a router that is joined to the others"
        )
    note = (
        f"Left out {counted(len(stale), 'router')} not reachable from the one that printed this, "
        f"as entries outlast a router that has gone: {names}."
    )
    # One router that has gone is ordinary. Several may be the far side of a break.
    if len(stale) > 1:
        database.doubts.append(f"{note} If the network is split, import it again once it is whole.")
    else:
        database.notes.append(note)
