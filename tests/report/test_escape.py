"""Each escape is judged by a parser of its language, which must give the text back."""

import html
import re
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from fieldcheck.report import escape

MARKUP = st.text("\\`*_[]()<>|&~$#!@:;.-+=\"' \n\x1b\x00aw1µ", max_size=12)


@settings(deadline=None)
@given(MARKUP | st.text())
@example("]]><x a='\ud800\uffff")
def test_xml_parses_back(text):
    element = ElementTree.fromstring(f'<a b="{escape.xml(text)}">{escape.xml(text)}</a>')
    assert element.get("b") == (element.text or "") == escape.line(text)


@settings(deadline=None)
@given(MARKUP)
@example("![a](b) <b>x</b> | `c` &amp;")
@example("1. first")
def test_markdown_renders_as_the_text(text):
    parser, plain = MarkdownIt().enable(["table", "strikethrough"]), escape.line(text).strip()
    table = parser.render(f"| a | b |\n|-|-|\n| {escape.markdown(text)} | end |")
    assert [html.unescape(cell) for cell in re.findall("<td>([^<]*)</td>", table)] == [plain, "end"]
    paragraph = re.fullmatch("(?:<p>([^<]*)</p>\n)?", parser.render(escape.markdown(text)))
    assert html.unescape(paragraph[1] or "") == plain


def test_latex_has_no_command_of_the_users():
    assert escape.latex(r"\input{a_b} 5% [1]") == r"\textbackslash{}input\{a\_b\} 5\% {[}1{]}"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "-1+A1", "@SUM(A1)", "\t=1", "\r=1", " =1"])
def test_csv_cells_are_not_formulas(text):
    assert escape.csv_cell(text).startswith("'")


def test_csv_keeps_numbers_and_plain_text():
    values = [-1.5, "-0.1", "-1,5e-3", "a=b", None]
    assert [escape.csv_cell(value) for value in values] == values


def test_a_line_has_no_breaks_or_terminal_codes():
    assert escape.line("a\r\nb\x1b[2Jµ") == "a b\ufffd[2Jµ"
