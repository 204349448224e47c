"""Finding the claims that have a history among millions, which NumPy does several times as fast as SQL."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fullcred.db import Connection


def create_history_keys(connection: Connection, table: str, query: str, passes: int) -> None:
    """The query gives each billing's `claim_key` and `is_unusual`. Each pass holds one share of them in memory."""
    shares = (f"FROM ({query}) WHERE claim_key % {passes} = {share}" for share in range(passes))
    keys = np.concatenate([_unusual_or_repeated(**connection.sql(share).fetchnumpy()) for share in shares])
    connection.register("found", pa.table({"claim_key": keys}))
    connection.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS SELECT DISTINCT claim_key FROM found")
    connection.unregister("found")


def _unusual_or_repeated(claim_key: NDArray[np.uint64], is_unusual: NDArray[np.bool_]) -> NDArray[np.uint64]:
    unusual = claim_key[is_unusual]
    claim_key.sort()
    repeated = claim_key[1:][claim_key[1:] == claim_key[:-1]]
    return np.concatenate([unusual, repeated])
