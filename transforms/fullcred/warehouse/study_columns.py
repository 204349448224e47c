"""How the roll-up carries the columns that studies name, as one column of members and one of claims."""

from collections.abc import Sequence

from fullcred.db import literal
from fullcred.intake.layouts.study_fields import claim_fields, study_fields
from fullcred.warehouse.staged import Staged
from fullcred.workspace.studies import Study

TRAIT_SEPARATOR = "\n"  # no staged value has a line break
_BITS_IN_A_BYTE = 8


def trait_names(studies: Sequence[Study]) -> list[str]:
    return [field.name for field in study_fields(studies, "eligibility")]


def selections(studies: Sequence[Study]) -> dict[str, int]:
    """A number from 1 for each study that keeps only some claims."""
    return {study.name: number for number, study in enumerate((study for study in studies if study.claims), 1)}


def traits_column(studies: Sequence[Study], files: Sequence[Staged]) -> str:
    values = [f"coalesce({_column(name, files)}::VARCHAR, '')" for name in trait_names(studies)] or ["''"]
    return f"concat_ws({literal(TRAIT_SEPARATOR)}, {', '.join(values)}) AS traits"


def study_bits_column(studies: Sequence[Study], files: Sequence[Staged]) -> str:
    """Bit n is set on the claims that selection n keeps. Letter case does not matter."""
    bits = ["0"]
    for study in studies:
        tests = [
            f"lower({_column(field.name, files)}) IN ({', '.join(literal(_as_label(value)) for value in wanted)})"
            for field, wanted in zip(claim_fields(study), study.claims.values(), strict=True)
        ]
        if tests:
            bits.append(f"if({' AND '.join(tests)}, {1 << selections(studies)[study.name]}, 0)")
    return f"({' + '.join(bits)})::{'UTINYINT' if len(bits) <= _BITS_IN_A_BYTE else 'BIGINT'} AS study_bits"


def _as_label(value: object) -> str:
    return " ".join(str(value).lower().removesuffix(".0" if isinstance(value, float) else "").split())


def _column(name: str, files: Sequence[Staged]) -> str:
    return f'"{name}"' if any(name in file.part.extras for file in files) else "NULL::VARCHAR"
