"""Each difference that the comparison with Jena has shown stays as the Recommendation settles it."""

import pytest

from harness import refused
from validating.generating import VALUES
from validating.settled import ON_GRAPHS, ON_VALUES, XPATH_ONLY, reason_for

pytestmark = pytest.mark.slow
WE_WERE_WRONG = [
    ('sh:minInclusive "--02-01"^^xsd:gMonthDay', '"--02-29"^^xsd:gMonthDay', True),
    ('sh:minInclusive "x"@en', '"y"@en', True),
]


def on_p(constraint):
    return f"ex:S sh:targetClass ex:Valued ; sh:path ex:p ; {constraint} ."


@pytest.mark.parametrize(("constraint", "value", "is_met"), [*(row.example for row in ON_VALUES), *WE_WERE_WRONG])
def test_a_value(server, shapes, constraint, value, is_met):
    shapes(on_p(constraint))
    assert server.editor.deposit(f"<> a ex:Valued ; ex:p {value} .").status_code == (201 if is_met else 422)


@pytest.mark.parametrize("constraint", XPATH_ONLY)
def test_a_pattern_that_only_xpath_has(server, shapes, constraint):
    shapes(on_p(constraint))
    texts = [value for value in VALUES if value.endswith("xsd:string")]
    violations = refused(server.editor.deposit(f"<> a ex:Valued ; ex:p {', '.join(texts)} ."), 422)["violations"]
    assert (
        0 < len(violations) == sum(bool(reason_for(constraint, text, is_accepted=False)) for text in texts) < len(texts)
    )


@pytest.mark.parametrize(("constraint", "good", "bad"), ON_GRAPHS)
def test_a_constraint_of_a_property_shape_is_about_the_values(server, shapes, constraint, good, bad):
    shapes(on_p(constraint))
    server.editor.create(f"<> a ex:Valued ; {good} .")
    refused(server.editor.deposit(f"<> a ex:Valued ; {bad} ."), 422)
