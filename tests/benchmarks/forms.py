"""Ways in which systems export the same claims."""

from typing import NamedTuple


class Form(NamedTuple):
    file: str
    changed: str = "line AS line"
    order: str = ""
    options: str = "HEADER"


def _dates(written):
    return f"strftime(service_date, '{written}') AS service_date"


_TITLED = "HEADER false, PREFIX 'Claims\nclaim_id,line,member_id,service_date,allowed\n', SUFFIX '\n'"
FORMS = {
    "plain": Form("plain.csv"),
    "quoted": Form("quoted.csv", options="FORCE_QUOTE *"),
    "dates as 10Jul2023": Form("sas.csv", _dates("%d%b%Y")),
    "dates as 7/10/2023 0:00, sorted": Form("us.csv", _dates("%-m/%-d/%Y 0:00"), "ORDER BY claims.service_date"),
    "amounts as $1,234.50": Form("dollars.csv", "format('${:,.2f}', allowed) AS allowed"),
    "Parquet with timestamps": Form("typed.parquet", "service_date::TIMESTAMP AS service_date", "", "FORMAT parquet"),
    "a title above the header": Form("titled.csv", options=_TITLED),
}
