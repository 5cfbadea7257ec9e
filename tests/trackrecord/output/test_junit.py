from xml.etree import ElementTree

import pytest

from trackrecord.output import junit

_RESULT = (set(), {"type", "message"}, set())
# What junit-10.xsd of Jenkins' xUnit plugin asks of the elements we write: required and further attributes, children.
_JUNIT_10 = {
    "testsuites": (set(), {"name", "time", "tests", "failures", "errors"}, {"testsuite"}),
    "testsuite": ({"name", "tests", "failures", "errors"}, {"skipped", "time", "file"}, {"testcase"}),
    "testcase": ({"name"}, {"time", "classname", "group"}, {"skipped", "error", "failure", "system-out"}),
    "system-out": (set(), set(), set()),
    **dict.fromkeys(["skipped", "error", "failure"], _RESULT),
}


def assert_junit_10(root):
    assert root.tag == "testsuites"
    for element in root.iter():
        required, further, children = _JUNIT_10[element.tag]
        assert required <= set(element.attrib) <= required | further
        assert {child.tag for child in element} <= children
        assert not children or not (element.text or "").strip()


def test_every_outcome_keeps_to_the_schema():
    cases = [junit.Case(each, each, "why", "in full") for each in ("passed", "failure", "error", "skipped")]
    root = ElementTree.fromstring(junit.document("all", {"some": cases, "none": []}))
    assert_junit_10(root)
    assert root[0].attrib == {"name": "some", "tests": "4", "failures": "1", "errors": "1", "skipped": "1"}


@pytest.mark.parametrize("outcome", ["failure", "error", "skipped"])
def test_the_reason_is_in_the_text_that_gitlab_shows(outcome):
    root = ElementTree.fromstring(junit.document("all", {"some": [junit.Case("one", outcome, "why")]}))
    assert root.find(f".//{outcome}").text == "why"
