"""Seeded claims whose histories follow no one convention. They have no true cost, but must always get the same one."""

import random
from datetime import date, timedelta

HEADER = (
    "claim_id,line,member_id,service_date,paid_date,adjustment,claim_status,version,original_claim_id,benefit,"
    "allowed,paid,category\n"
)
FILES = 3


def enrollment(members):
    return "member_id,start_date,end_date,coverage\n" + "".join(f"M{n},2021-01-01,,both\n" for n in range(members))


def claims_files(seed, members):
    """The rows of each file. Every member has one claim."""
    rng, files = random.Random(seed), [[] for _ in range(FILES)]
    for member in range(members):
        for rows in _versions(rng, member):
            for file in rng.sample(files, rng.choice([1] * 9 + [2])):
                file += rows
    return files


def _versions(rng, member):
    claim_id = rng.choice([f"C{member}"] * 8 + [f"00{member + 1}", ""])
    served = paid = date(2021, 1, 1) + timedelta(rng.randrange(730))
    is_numbered, is_dated, has_versions = (rng.random() < share for share in (0.75, 0.8, 0.2))
    amounts = [rng.choice([0, 50, 100, 100, 30_000]) for _ in range(rng.randint(1, 4))]
    amounts = amounts[:1] * len(amounts) if rng.random() < 0.4 else amounts
    benefit, oddness = rng.choice(["medical", "medical", "drug"]), rng.choice([0, 0, 0.05, 0.2])

    def odd():
        return rng.random() < oddness

    for version in range(rng.randint(1, 3)):
        code = "original" if (version == 0) != odd() else rng.choice(["adjustment", "adjustment", "reversal"])
        factor = rng.choice([0.25, 1, 1.25]) if code == "adjustment" else -1 if odd() else 1
        paid += timedelta(rng.choice([0, 10, 40]))
        renamed = version and claim_id and odd()
        claim_id, earlier = (f"{claim_id}R", claim_id) if renamed else (claim_id, "")
        status, rows = rng.choice(["paid"] * 10 + ["denied", "pending"]), []
        for number, amount in enumerate(amounts, 1):
            line = (rng.choice([1, 70, "A", ""]) if odd() else number) if is_numbered else ""
            when = [served + timedelta(200 * odd()), paid if is_dated and not odd() else ""]
            dollars = ["" if odd() and odd() else amount * factor, amount * factor * (1.5 if odd() else 0.5)]
            history = [code, status, version + 1 if has_versions else "", earlier]
            cells = [claim_id, line, f"M{member}", *when, *history, benefit, *dollars, "OP" if odd() else "IP"]
            rows += [",".join(map(str, cells)) + "\n"] * (0 if version and rng.random() < 0.1 else 1 + odd())
        yield rows
