import nbformat
from nbclient import NotebookClient

SETUP = """
import os, fraclib as fl
os.environ.pop("FRACLIB_PROGRESS", None)
fl._progress.QUIET_SECONDS = 0
"""


def test_a_notebook_gets_a_bar_and_no_red_box():
    cells = [
        SETUP,
        "run = fl.solve(fl.example2(1.8), 30, 30, progress=True)",
        "run = fl.solve(fl.example2(1.8), 30, 30)",
        "run = fl.solve_to_tolerance(fl.example2(1.8), 1)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    NotebookClient(notebook, kernel_name="python3").execute()
    (asked,), *unasked = (cell.outputs for cell in notebook.cells[1:])
    assert asked.data["text/html"].startswith('<progress value="1.000">')
    for (output,) in unasked:
        assert output.output_type == "display_data"
        assert not any(output.data.values())
