"""The ways in which exports write a number below zero."""

import pytest

from schedkit.files.values.numbers import read_number, split_unit


@pytest.mark.parametrize(
    ("text", "number"),
    [("30-", -30), ("1.234,50-", -1234.5), ("'-30.0", -30), ("($1,234.50)", -1234.5)],
)
def test_a_sign_may_trail_be_guarded_or_be_brackets(text, number):
    assert read_number(text, set(), True) == number


@pytest.mark.parametrize("text", ["5,-", "-30-", "(-30)", "10-20", "(a)", "-"])
def test_other_dashes_and_brackets_are_text(text):
    assert read_number(text, set(), True) == text


def test_a_unit_may_follow_the_sign():
    assert split_unit("30,5- kg") == ("30,5-", "kg")
