import re

from support import ROOT


def test_the_methods_import_none_of_their_siblings():
    sources = "".join(path.read_text() for path in (ROOT / "transforms/fullcred/methods").glob("*.py"))
    assert set(re.findall(r"(?:from|import) fullcred\b\.?(\w*)", sources)) == {"methods"}
