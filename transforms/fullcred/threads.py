"""Threads that Ctrl-C does not have to wait for."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

_NAME = "fullcred"


@contextmanager
def pool(count: int) -> Iterator[ThreadPoolExecutor]:
    """After a fault, work that has begun is finished and no more is begun. Ctrl-C waits for none."""
    threads, finish = ThreadPoolExecutor(count, _NAME), True
    try:
        yield threads
    except KeyboardInterrupt:
        finish = False
        raise
    finally:
        threads.shutdown(finish, cancel_futures=True)


def result_of(future: Future[T]) -> T:
    """In short waits: a Ctrl-C that comes just as a wait begins is not noticed until that wait ends."""
    while not wait([future], timeout=0.2).done:
        pass
    return future.result()


def any_running() -> bool:
    return any(thread.name.startswith(_NAME) for thread in threading.enumerate())
