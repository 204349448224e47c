"""Ways in which systems export the same claims."""

from typing import NamedTuple


class Form(NamedTuple):
    file: str
    changed: str = "line AS line"
    order: str = ""
    options: str = "HEADER"


def _dates(written):
    return f"strftime(service_date, '{written}') AS service_date"


def _between(before, after):
    return f"HEADER false, PREFIX '{before}', SUFFIX '{after}'"


_HEADER = "claim_id,line,member_id,service_date,allowed\n"
FORMS = {
    "plain": Form("plain.csv"),
    "quoted": Form("quoted.csv", options="FORCE_QUOTE *"),
    "ids as CLM-0001": Form("hyphens.csv", "'CLM-' || claim_id AS claim_id"),
    "dates as 10Jul2023": Form("sas.csv", _dates("%d%b%Y")),
    "dates as 7/10/2023 0:00, sorted": Form("us.csv", _dates("%-m/%-d/%Y 0:00"), "ORDER BY claims.service_date"),
    "amounts as $1,234.50": Form("dollars.csv", "format('${:,.2f}', allowed) AS allowed"),
    "Parquet with timestamps": Form("typed.parquet", "service_date::TIMESTAMP AS service_date", "", "FORMAT parquet"),
    "with a title and a total": Form("titled.csv", options=_between(f"Claims\n{_HEADER}", "\nTotal,,,,1")),
    "with its header repeated": Form("joined.csv", options=_between(_HEADER * 2, "\n")),
}
