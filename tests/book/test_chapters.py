import ast
import re
import symtable

import jupytext
import pytest

import fraclib
import fraclib.figures
from booktools.lint import ROOT, notebooks

NOTEBOOKS = notebooks(ROOT / "chapters")
CHAPTERS = [path for path in NOTEBOOKS if path.stem != "index"]


def titles(path, kind):
    return re.findall(rf"\{{admonition\}} {kind} (\S+)", path.read_text("utf-8"))


def test_the_book_is_whole():
    assert len(CHAPTERS) == 10
    assert sum(len(titles(path, "Try")) for path in NOTEBOOKS) >= 14


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_exercises_are_numbered_and_solved(path):
    numbers = titles(path, "Exercise")
    assert len(numbers) >= 6
    assert numbers == [f"{int(path.stem[:2])}.{i + 1}" for i in range(len(numbers))]
    assert titles(path, "Solution") == numbers


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_no_later_cell_can_change_an_explorer(path):
    cells = jupytext.read(path).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    module = symtable.symtable(code, path.name, "exec")
    functions = {table.get_name(): table for table in module.get_children()}
    defined = [
        node.name for node in ast.parse(code).body if isinstance(node, ast.FunctionDef)
    ]
    variables = {s.get_name() for s in module.get_symbols() if s.is_assigned()} - set(
        defined
    )
    assert len(set(defined)) == len(defined)

    def globals_of(table):
        names = {s.get_name() for s in table.get_symbols() if s.is_global()}
        called = [functions[name] for name in names & set(defined)]
        return names.union(*map(globals_of, [*table.get_children(), *called]))

    explored = re.findall(r"^explore\(\s*(\w+)", code, re.M)
    assert len(explored) == len(titles(path, "Try")) >= 1
    for name in explored:
        assert not globals_of(functions[name]) & variables


def test_the_reference_lists_every_public_name():
    listed = re.findall(
        r"auto\w+:: (\w+)", (ROOT / "chapters/reference.md").read_text()
    )
    assert sorted(listed) == sorted(fraclib.__all__ + fraclib.figures.__all__)
