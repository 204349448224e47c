"""Narrowing hundreds of millions of rows to the few among which something may repeat.

Sorting 64-bit keys takes a fraction of the time and memory of grouping the rows themselves. A key that is met twice
only makes its family a suspect: SQL then compares the real values, so a collision cannot change a result.
"""

import math

from fullcred.warehouse.store import Warehouse

DETAIL_BITS = 20  # a key is 44 bits of family, such as a claim, and 20 of a detail that may repeat within it
_MEMORY_SHARE = 0.25


def find_suspects(warehouse: Warehouse, keys: str, most_rows: int) -> None:
    """Fill the temporary table `suspect`. `keys` gives a family and hashes of details, blank where they do not apply."""
    connection = warehouse.connection
    connection.execute("CREATE OR REPLACE TEMP TABLE suspect (family UBIGINT)")
    if not most_rows:
        return
    import numpy as np
    import pyarrow as pa

    details = connection.sql(keys).columns[1:]
    passes = math.ceil(most_rows * len(details) * 8 / (warehouse.settings.run.memory_gb * 1e9 * _MEMORY_SHARE))
    packed = ", ".join(f"family * {2**DETAIL_BITS} + ({detail} >> {64 - DETAIL_BITS})" for detail in details)
    for share in range(passes):
        # Pages that are never written cost nothing, so each buffer can be as long as it might need.
        buffers, filled = [np.empty(most_rows, np.uint64) for _ in details], [0] * len(details)
        for batch in connection.sql(f"SELECT {packed} FROM ({keys}) WHERE family % {passes} = {share}").to_arrow_reader():
            for index, column in enumerate(batch.columns):
                values = column.drop_null().to_numpy()
                buffers[index][filled[index] : filled[index] + len(values)] = values
                filled[index] += len(values)
        families = []
        while buffers:
            (found := buffers.pop()[: filled.pop()]).sort()
            families.append(found[1:][found[1:] == found[:-1]] >> np.uint64(DETAIL_BITS))
        connection.register("families", pa.table({"family": np.concatenate(families)}))
        connection.execute("INSERT INTO suspect SELECT DISTINCT family FROM families")
        connection.unregister("families")
