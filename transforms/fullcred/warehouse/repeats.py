"""Finding the hashes that occur more than once among millions, which NumPy does several times as fast as SQL."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fullcred.db import Connection


def create_repeats(connection: Connection, table: str, query: str, passes: int) -> None:
    """The query gives hashes as `key`. Each pass holds one share of them in memory."""
    shares = (f"FROM ({query}) WHERE key % {passes} = {share}" for share in range(passes))
    repeats = np.concatenate([_repeated(connection.sql(share).fetchnumpy()["key"]) for share in shares])
    connection.register("repeats", pa.table({"key": repeats}))
    connection.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM repeats")
    connection.unregister("repeats")


def _repeated(hashes: NDArray[np.uint64]) -> NDArray[np.uint64]:
    hashes.sort()
    return np.asarray(hashes[1:][hashes[1:] == hashes[:-1]])
