import pytest

from rulecurve.engine.basics.wording import quantity


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (4056.4, "4,056"),
        (12.346, "12.35"),
        (10, "10.00"),
        (9.99996, "10.00"),
        (-999.96, "-1,000"),
        (0.09999, "0.09999"),
    ],
)
def test_a_quantity_has_four_figures_even_where_it_rounds_to_a_power_of_ten(value, text):
    assert quantity(value) == text
