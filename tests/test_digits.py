import pytest

from mcmaint.digits import percent, rounded, significant, with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (187.21134, 0.0023, "187.211 ± 0.002"),
        (155_812.3, 170.0, "155,800 ± 200"),
        (0.9999987, 3e-7, "0.9999987 ± 0.0000003"),
        (9.6167e-10, 2e-13, "9.617e-10 ± 2e-13"),
        (-0.0004, 0.02, "0.00 ± 0.02"),
        (1.26, 0.096, "1.3 ± 0.1"),
    ],
)
def test_no_digits_beyond_the_error(value, error, text):
    assert with_error(value, error) == text


def test_a_high_availability_is_never_rounded_to_one():
    assert rounded(0.99999987) == "0.99999987"
    assert percent(0.999987) == "99.9987 %"


def test_sentences_get_three_digits():
    assert [significant(785.285), significant(10860.19), significant(0.493047)] == ["785", "10,900", "0.493"]
