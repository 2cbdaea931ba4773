import atexit
import gc


def collect_seldom() -> None:
    """Imports and plans make many long-lived objects.

    Rescanning them, as they are made and once more at exit, would take a tenth of a solve and a
    third of a server's start.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
