"""What an analysis gives to programs is the same in every language."""

import ast

from tests.catalogues import calls, sources

# Each takes a key or a name as its first argument.
NAMED_FIRST = {"Probe", "Result", "Step", "Exhibit", "Assumption", "Doubt"}


def test_no_key_or_name_is_a_message():
    translated = []
    for path, tree in sources().items():
        if not path.startswith("reduction/analyses"):
            continue
        messages = set(calls(tree))
        for node in ast.walk(tree):
            is_named = isinstance(node, ast.Call) and getattr(node.func, "id", "") in NAMED_FIRST
            if is_named and messages.intersection(node.args[:1]):
                translated.append(f"{path}:{node.lineno}")
    assert translated == []
