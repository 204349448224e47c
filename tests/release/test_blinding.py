import pytest

from fullcred.quality.decisions import sponsor_key
from fullcred.release.blinding import Blinder


@pytest.mark.parametrize(
    ("organization", "written"),
    [
        ("QUILLSCRIPT INSURANCE COMPANY", "QuillScript"),
        ("Zephyrcare Prescription Insurance, Inc.", "ZephyrCare"),
        ("Health Thistle Life", "Healththistle"),
        ("Life Care Group, Inc.", "life care  Group"),
    ],
)
def test_a_name_is_hidden_however_it_is_joined_or_shortened(organization, written):
    blinder = Blinder(b"key", {sponsor_key(organization): organization}, [], lambda words: set())
    assert blinder.free_text(f"The group at {written} confirmed it.") == "The group at [name] confirmed it."


def test_a_member_id_is_hidden_whatever_its_case_and_punctuation(job):
    ids = ["884213:01", "XQ 448812", "1EG4TE5MK73"]
    job.put("members.csv", "member_id,year,segment,months,allowed\n" + "".join(f"{id},2020,ma,12,5\n" for id in ids))
    job.decide('action = "exclude"\nsegment = "ma"\nyear = 2020\nreason = "See 884213:01, XQ 448812 and 1eg4te5mk73."')
    assert job.refresh().table("decisions")["reason"].item() == "See [a member], [a member] and [a member]."
