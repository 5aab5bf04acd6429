"""Claims that tempt a prover or a refuter. Any may stay unknown; none may be answered wrongly."""

import re

import pytest

from tests.support.markers import check_file, complaints, programs_under

TRAPS = programs_under("tests/properties/traps")


@pytest.mark.parametrize("name", TRAPS)
def test_no_wrong_verdict(name):
    source = TRAPS[name].read_text(encoding="utf-8")
    lenient = re.sub(r"^(assert|refute|compare) .*", r"\g<0> -- stretch", source, flags=re.M)
    report = check_file(TRAPS[name], "--budget", "1")
    assert complaints(lenient, report) == []
    settled = [query for query in report["queries"] if query["verdict"] != "unknown"]
    assert len(settled) > len(report["queries"]) / 2
