"""Every message is in every language's catalogue, with its placeholders."""

import ast
import re
import string

import pytest

from config import language
from config.language import languages, listed, localised, tr, tr_counted
from tests import catalogues

OTHER_LANGUAGES = languages()[1:]
# The window finds keys by their syntax, and a user types commands and options as they are shown.
AS_WRITTEN = re.compile(r"(?<![\w-])--[a-z][a-z-]+|\[\[?[a-z]+\]\]?|(?<![\w{])[a-z]+(?:_[a-z]+)+\b(?![:!}])")


def placeholders(text):
    return set(re.findall(r"\{[^{}]*\}", text.replace("{{", "").replace("}}", "")))


@pytest.fixture
def indonesian(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setenv(language.VARIABLE, "id_ID.UTF-8")
    language._catalogue.cache_clear()
    yield
    language._catalogue.cache_clear()
    language._known.cache_clear()


@pytest.mark.parametrize("code", OTHER_LANGUAGES)
def test_each_message_has_an_entry_with_its_placeholders_keys_and_options(code):
    catalogue = catalogues.read(code)
    faults = []
    for message in catalogues.messages():
        entry = catalogue.get(message.key, message.context)
        english = message.plural or message.text
        forms = [] if entry is None else entry.string if message.plural else [entry.string]
        if not (forms and all(forms)):
            faults.append(f"missing: {english}")
        for form in filter(None, forms):
            if placeholders(form) != placeholders(english) or set(AS_WRITTEN.findall(english)) - set(
                AS_WRITTEN.findall(form)
            ):
                faults.append(f"differs: {english} | {form}")
    assert not faults, f"Run `python -m tests.catalogues {code}`, and mend these:\n" + "\n".join(faults)
    assert len(catalogue) == len(catalogues.messages()), "it has entries that the source no longer has"


def test_each_message_is_written_out_and_is_given_just_its_placeholders():
    faults = []
    for name, tree in catalogues.sources().items():
        for call in catalogues.calls(tree):
            message = catalogues.message_of(call)
            given = {keyword.arg for keyword in call.keywords}
            counted = {"count"} if call.func.id == "tr_counted" else set()
            if message is None:
                faults.append(f"{name}:{call.lineno} is not a literal")
            elif (given or message.plural) and None not in given:
                wanted = {field for _, field, _, _ in string.Formatter().parse(message.plural or message.text) if field}
                if wanted - counted != given:
                    faults.append(f"{name}:{call.lineno} has {wanted}, and is given {given}")
    assert not faults


def test_no_sentence_in_the_source_bypasses_the_catalogue():
    for_programmers = {"AnalysisError", "AssertionError", "AttributeError", "ImportError", "RuntimeError", "TypeError"}
    faults = []

    def look(name, node):
        called = getattr(node, "func", None)
        if getattr(called, "id", "") in for_programmers or getattr(called, "attr", "") == "compile":
            return
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return
        if isinstance(node, ast.Constant) and re.search(r"^[A-Z][a-z]+( [a-z']+){3}.*\.$", str(node.value)):
            faults.append(f"{name}:{node.lineno}: {node.value}")
        written_out = node.args[: catalogues.LITERALS.get(getattr(called, "id", ""), 0)] if called else []
        for child in ast.iter_child_nodes(node):
            if child not in written_out:
                look(name, child)

    for name, tree in catalogues.sources().items():
        look(name, tree)
    assert not faults


def test_without_a_choice_it_is_english_whatever_the_system_speaks(monkeypatch):
    monkeypatch.delenv(language.VARIABLE, raising=False)
    monkeypatch.setenv("LANG", "id_ID.UTF-8")
    monkeypatch.setenv("LANGUAGE", "id")
    assert tr_counted("{count:,} point", "{count:,} points", 1200) == "1,200 points"
    assert localised("1,234.5") == "1,234.5"


@pytest.mark.usefixtures("indonesian")
def test_numbers_take_the_decimal_comma_but_a_users_text_stays_as_it_is():
    assert tr("{name}: {value:,.1f}", name="day 1.5.csv", value=1234.56) == "day 1.5.csv: 1.234,6"
    assert localised("0.25 ± 0.03, 4.") == "0,25 ± 0,03, 4."
    assert listed(["a", "b", "c"], any_of=True) == "a, b atau c"


@pytest.mark.usefixtures("indonesian")
def test_a_damaged_cache_of_the_catalogue_is_made_again(tmp_path):
    assert listed("ab") == "a dan b"
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:500])
    language._catalogue.cache_clear()
    assert listed("ab") == "a dan b"


@pytest.mark.usefixtures("indonesian")
def test_another_language_is_one_file(tmp_path, monkeypatch):
    (tmp_path / "locale").mkdir()
    (tmp_path / "locale" / "de.po").write_text(
        'msgid "Flow {flow:g}"\nmsgstr "Durchfluss {flow:g}"\n', encoding="utf-8"
    )
    monkeypatch.setattr("importlib.resources.files", lambda _: tmp_path)
    monkeypatch.setenv(language.VARIABLE, "de")
    assert languages() == ["en", "de"]
    assert tr("Flow {flow:g}", flow=2.5) == "Durchfluss 2,5"
