"""Starting the slow libraries while DuckDB reads the extracts, which it does without Python's lock."""

import importlib
import importlib.util
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_SWITCH_SECONDS = 0.0005  # a tenth of the usual, so that the threads which feed DuckDB are not kept waiting


def import_great_expectations() -> None:
    """Import it without running scipy.stats, a third of its cost, which no suite uses. That still loads if touched."""
    if "scipy.stats" not in sys.modules and (spec := importlib.util.find_spec("scipy.stats")) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[spec.name] = stats = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(stats)
        vars(sys.modules["scipy"])["stats"] = stats
    importlib.import_module("great_expectations")


def _warm_up() -> None:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    with suppress(Exception):  # the step that needs a library meets any fault again, and reports it
        importlib.import_module("fullcred.results")
        importlib.import_module("fullcred.release.publishing")
        import_great_expectations()
        importlib.import_module("vl_convert").vegalite_to_svg({"mark": "point", "data": {"values": []}})
    sys.setswitchinterval(usual)


# CPython maps its stack 16 KB at a time, and these deep imports would cross an edge 50,000 times, each time
# interrupting the other threads. One outsized frame gets a piece with room for them all.
_warm_up.__code__ = _warm_up.__code__.replace(co_stacksize=2**16)


@contextmanager
def warming_up() -> Iterator[Callable[[], None]]:
    """Gives a function that starts the warm-up, once. Leaving waits for it, so nothing meets a half-imported module."""
    thread = threading.Thread(target=_warm_up)
    try:
        yield lambda: None if thread.ident else thread.start()
    finally:
        if thread.ident:
            thread.join()
