import pytest

import heatbench
from tests.reduction.logs.made_up import converted, has_steps, hot_column, lines

DECLARATION = '<?xml version="1.0"?>'
HEADER = "<Ch1_header><Identification>Inlet</Identification><Unit>°F</Unit></Ch1_header>"


@pytest.mark.parametrize(
    ("header", "record"),
    [
        (HEADER, '<Log id="{row}"><Date>{t:%Y/%m/%d}</Date><Time>{t:%X}</Time><ch1>{hot}</ch1></Log>'),
        ('<channel id="a" name="Inlet" unit="degF"/>', '<row time="{t}" a="{hot}"/>'),
        ("", '<scan time="{t}"><v name="Inlet" unit="degF">{hot}</v><v name="Flow">2.5</v></scan>'),
    ],
)
def test_a_repeated_element_is_a_row(write, header, record):
    result = converted(write, DECLARATION, "<file>", header, "<data>", *lines(record), "</data></file>")
    assert hot_column(result) == "Inlet [degF]"
    assert has_steps(result)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<settings><rate>5</rate><gain>2</gain></settings>", "no repeated element"),
        ("<data><r><a>1</a></r><r><a>2", "cannot read its XML: no element found"),
        ('<!DOCTYPE d [<!ENTITY n "1">]><d><r a="&n;"/><r a="2"/></d>', "declares entities"),
    ],
)
def test_other_xml_is_refused_with_its_cause(write, text, cause):
    with pytest.raises(heatbench.InputError, match=cause):
        converted(write, DECLARATION, text)


def test_a_table_may_follow_a_header_in_xml(write):
    result = converted(write, DECLARATION, "<info><site>Lab</site></info>", "time,hot", *lines("{t},{hot}"))
    assert hot_column(result) == "hot"


def test_remarks_in_angle_brackets_are_not_xml(write):
    result = converted(write, "<Shell 'V3' 2018>", "<PERIOD: 10 sec>", "time,hot", *lines("{t},{hot}"))
    assert hot_column(result) == "hot"
