import pytest

from popkit import InputError
from popkit.publishing.pages import standing_alone, to_notebook
from popkit.publishing.presentation import notebook_page

EQUATIONS = """# Title

See {eq}`second`.

$$
a = 1
$$ (first)

$$
b = 2
$$

$$
c = 3
$$ (second)
"""


def test_labelled_equations_are_numbered_in_order():
    text = to_notebook(EQUATIONS).cells[0].source
    assert 'See <a href="#equation-second">(2)</a>.' in text
    assert '<div id="equation-second"></div>\n\n$$\nc = 3 \\tag{2}\n$$' in text
    assert "a = 1 \\tag{1}" in text
    assert "b = 2\n$$" in text


@pytest.mark.parametrize("label", ["first", "third"])
def test_a_label_twice_or_missing_is_refused(label):
    with pytest.raises(InputError, match="label"):
        to_notebook(EQUATIONS.replace("(second)", f"({label})"))


def test_the_parameters_are_folded_once():
    text = "# Title\n\n```{code-cell} ipython3\n:tags: [parameters, hide-input]\n\nn = 1\n```\n"
    body = notebook_page(to_notebook(text), "Title").partition("<body>")[2].partition("<!--")[0]
    assert body.count("<details") == 1
    assert body.index("Settings of this page") < body.index("n = 1") < body.index("</details>")


def test_an_equation_is_whole_and_keeps_its_broken_form_for_a_phone():
    broken = "\\begin{split}\na ={}& b \\\\\n&+ c\n\\end{split}"
    text = to_notebook(f"# Title\n\n$$\n{broken}\n$$ (sum)\n").cells[0].source
    assert "$$\na ={} b + c \\tag{1}\n$$" in text
    assert r'data-narrow="\begin{aligned} a ={}&amp; b \\ &amp;+ c \end{aligned} \tag{1}"' in text


def test_citations_become_words():
    cited = "{cite:t}`lee1992` and {cite:t}`debeer1992` {cite:p}`alkema2011,nrc2000`"
    assert standing_alone(cited) == (
        "Lee and Carter (1992) and De Beer (1992) "
        "(Alkema et al., 2011; National Research Council, 2000)"
    )


def test_folded_code_does_not_stack_up():
    cell = "```{code-cell} ipython3\n:tags: [hide-input]\n\nn = 1\n```\n\n"
    assert notebook_page(to_notebook("# Title\n\n" + 3 * cell), "Title").count(">Code<") == 1
