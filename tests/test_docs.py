import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import heatbench
from config.language import VARIABLE, tr_stored
from config.model.rig import packaged_document
from config.model.study import read_study
from reduction.analyses import BUILT_IN
from reduction.workflows.templates import measuring_templates
from tests.support.common import CASE, CASE_RIG, ROOT
from tests.support.manual import code_blocks

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "sample_logs" / "README.md", *sorted(DOCS.rglob("*.md"))]


def examples():
    """The blocks of each section headed Example, by language, under the name of its template or its page."""
    found = {}
    for page in PAGES:
        for template, section in re.findall(r"(?ms)^## Example(?:: `(.*?)`)?\n(.*?)(?=^##|\Z)", text_of(page)):
            found[template or page.stem] = dict(re.findall(r"(?s)```(\w+)\n(.*?)```", section))
    return found


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(language):
    """But not those of the page on extending, which need its package and have tests of their own."""
    return [block for page in PAGES if page.name != "extending.md" for block in code_blocks(page, language)]


@pytest.mark.parametrize("snippet", blocks("toml"), ids=lambda snippet: re.search(r"\[(.*)\]", snippet)[1])
def test_rig_snippets_load(write, snippet):
    text = snippet if "format = 1" in snippet else "format = 1\n" + snippet
    if "[[runs]]" in text or tomllib.loads(text).keys() <= {"format", "plain", "figures", "tables"}:
        assert read_study(write("study.toml", text + '\n[[runs]]\nlog = "log.csv"')).keys.runs
        return
    rig = heatbench.load_rig(write("rig.toml", text))
    assert rig.channels or rig.analysis


@pytest.mark.parametrize("name", examples())
def test_an_example_prints_what_its_page_says(name, cli, write, tmp_path, monkeypatch):
    example = examples()[name]
    monkeypatch.chdir(tmp_path)
    write("rig.toml", example["toml"])
    write("log.csv", example.get("csv", ""))
    code, output = cli(*example["sh"].split()[1:], "--formats", "csv")
    assert code == 0, output
    for line in example["text"].splitlines():
        assert " ".join(line.split()) in " ".join(output.split())


def test_each_analysis_and_each_template_of_formulas_has_an_example():
    rigs = {name: tomllib.loads(example["toml"]) for name, example in examples().items()}
    for kind in BUILT_IN:
        assert [analysis["kind"] for analysis in rigs[kind]["analysis"].values()] == [kind]
    templates = {name: tomllib.loads(packaged_document(name).text) for name in measuring_templates()}
    of_formulas = {name: rig for name, rig in templates.items() if "analysis" not in rig}
    assert of_formulas
    assert {name: rigs.get(name) for name in of_formulas} == of_formulas


def test_the_tutorial_s_commands_give_the_window_s_fit(cli, write, tmp_path, monkeypatch):
    """tests/gui/test_window_tutorial.py follows its clicks."""
    page = DOCS / "tutorial.md"
    shutil.copy(DOCS / "tutorial-data" / "logger.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    *opening, last = (shlex.split(line, comments=True)[1:] for line in "".join(code_blocks(page, "sh")).splitlines())
    assert [cli(*words)[0] for words in opening] == [0, 0]
    rig = text_of(tmp_path / "rig.toml").partition("\n")[2]
    for channel, column in re.findall(r"\| `(\w+)` \| (CH\d) \|", text_of(page)):
        rig = rig.replace(f"{channel} = {{", f'{channel} = {{ column = "{column}",')
    write("rig.toml", rig)
    write("study.toml", code_blocks(page, "toml")[0])
    assert cli(*last, "--formats", "csv")[0] == 0
    exponent = pd.read_csv("study-results/fits.csv", index_col="parameter").loc["exponent"]
    assert f"is {exponent['value']:.3f} ± {exponent['u95']:.3f}." in text_of(page)


def test_the_indonesian_tutorial_has_the_window_s_labels_and_the_same_commands(monkeypatch):
    english, indonesian = DOCS / "tutorial.md", DOCS / "id" / "tutorial.md"
    monkeypatch.setenv(VARIABLE, "id")
    labels = {tr_stored(label) for label in re.findall(r"\*\*(.*?)\*\*", text_of(english)) if tr_stored(label) != label}
    assert len(labels) > 10
    assert {label for label in labels if f"**{label}**" not in text_of(indonesian)} == set()

    def commands(page):
        return shlex.split("".join(code_blocks(page, "sh")).replace("--language id", ""), comments=True)

    def results(page):
        return re.findall(r"[\d.]+ ± [\d.]*\d", text_of(page).replace(",", "."))

    assert commands(indonesian) == commands(english)
    assert results(indonesian) == results(english)


def test_the_python_examples_run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for example in (block for block in blocks("python") if "print(" in block):
        exec(example, {})
    printed = capsys.readouterr().out
    assert ("1176.07" in printed, "LMTD" in printed) == (True, True)


@pytest.fixture
def files_of_the_manual(tmp_path, write, monkeypatch):
    """Everything that its commands name. The rig's channels are typed in, so that no port is opened."""
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv(CASE / "log.csv")
    (tmp_path / "logs").mkdir()
    for name in ("day1.xls", "logs/day1.xls"):
        write(name, table.to_csv(sep="\t", index=False))
    for name in ("run.csv", "single.csv", "series.csv"):
        shutil.copy(ROOT / "sample_logs" / "double-pipe-run" / "run.csv", name)
    shutil.copytree(ROOT / "config" / "rigs", "config/rigs")
    stamps = pd.Series([f"2025-03-14 10:{minute}0:00" for minute in range(len(table))], name="time")
    write("temperatures.csv", table.filter(like="T_").set_index(stamps).to_csv())
    write("power.csv", table.filter(like="F_").set_index(stamps.str.replace(":00$", ":12", regex=True)).to_csv())
    with pd.ExcelWriter("lab.xlsx") as book:
        table.T.to_excel(book, sheet_name="Day2", startrow=3, startcol=1, header=False)
    write("bath.csv", "T1,T2,T_ref\n20.1,20.3,20\n40.2,40.3,40\n60.1,60.4,60\n")
    write("isothermal.csv", "T_hot_in,T_hot_out,T_cold_in,T_cold_out\n" + "40.1,40.2,39.9,40\n" * 3)
    probes = "".join(f'\n{name} = {{ unit = "degC" }}' for name in ("T1", "T2", "T_ref"))
    write(
        "rig.toml", CASE_RIG.replace("[channels]", "[channels]" + probes).replace("{ unit", '{ source = "manual", unit')
    )


@pytest.mark.parametrize(
    "line", [line for block in blocks("") for line in block.splitlines() if line.startswith("heatbench ")]
)
@pytest.mark.usefixtures("files_of_the_manual")
def test_the_commands_run(cli, line, monkeypatch):
    opened = []
    monkeypatch.setattr("heatbench.cli.commands.why_no_window", lambda: None)
    monkeypatch.setattr("heatbench.cli.commands.open_window", lambda *_: opened.append(True))
    words = shlex.split(line, comments=True)[1:]
    if created := {"demo": "run.csv", "record": "run.csv", "init": "rig.toml"}.get(words[0] if words else ""):
        Path(created).unlink()
    code, output = cli(*words, *["--duration", "1s"] * (created == "run.csv"))
    assert (code, bool(output or opened)) == (0, True), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        titles = re.findall(r"(?m)^#+ (.*)", text_of(target)) if anchor else []
        anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(f"{file}#{anchor}")
    assert not broken


def test_the_contents_list_every_page():
    listed = set(re.findall(r"\]\((.*?\.md)\)", text_of(DOCS / "contents.md")))
    assert {page.relative_to(DOCS).as_posix() for page in DOCS.rglob("*.md")} - listed == {"contents.md"}
