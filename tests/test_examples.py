import pytest

from tests.support.markers import assert_markers_hold, programs_under

EXAMPLES = programs_under("examples")


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_checks_clean_and_its_claims_hold(name):
    source = EXAMPLES[name].read_text(encoding="utf-8")
    assert "-- error" not in source
    assert "-- stretch" not in source
    assert_markers_hold(EXAMPLES[name])
