"""Run a notebook with nbgrader's executor, past endless loops and dead kernels.

This guards against accidents. It is not a sandbox: the code has the grader's rights.
"""

import copy
import logging
import os
import subprocess
import tempfile
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4
from nbgrader.preprocessors import Execute, LimitOutput

from .sources import SOURCES

TIMEOUT = 30
MAX_OUTPUT = 5_000_000  # characters from one cell
MAX_TEXT = 20_000  # characters in one piece of printed text
STOPPED = "CellStopped"

# exit() would end the kernel a moment later, and the next cell would get the blame.
_PRELUDE = """
import sys
exit = quit = sys.exit
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
"""


class _KernelLost(Exception):
    """Holds the index of the cell at fault, and what it did."""


class _OwnPython(AsyncKernelManager):
    """Starts this interpreter, whichever kernels the machine has registered."""

    def __init__(self, **options: Any) -> None:
        specs = KernelSpecManager(kernel_dirs=[])
        super().__init__(kernel_spec_manager=specs, **options)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        paths = [str(SOURCES.parent), os.environ.get("PYTHONPATH", "")]
        options["env"] = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "NBGRADER_EXECUTION": "autograde",
            "FRACLIB_PROGRESS": "0",
            "OPENBLAS_NUM_THREADS": "1",
        }
        options["stdout"] = options["stderr"] = subprocess.DEVNULL
        await super().start_kernel(**options)


class _Executor(Execute):
    """Skips the cells in ``lost``, and raises `_KernelLost` at a new one."""

    def __init__(self, seconds: int, lost: dict[int, str]) -> None:
        quiet = logging.Logger("execute", logging.CRITICAL)
        super().__init__(log=quiet, kernel_manager_class=_OwnPython)
        self.timeout, self.seconds, self.lost = seconds, seconds, lost
        self.shutdown_kernel, self.record_timing = "immediate", False
        self.store_widget_state = False
        self.room = MAX_OUTPUT

    def preprocess_cell(
        self, cell: NotebookNode, resources: Any, index: int
    ) -> tuple[NotebookNode, Any]:
        if index == 0:
            self._run(v4.new_code_cell(_PRELUDE), index, TIMEOUT)
        if index in self.lost:
            cell.outputs = [_stopped(self.lost[index])]
        elif cell.cell_type == "code":
            overran = f"ran for more than {self.seconds} s and was stopped"
            try:
                if not self._run(cell, index, self.seconds):
                    kept = [o for o in cell.outputs if o.output_type != "error"]
                    cell.outputs = [*kept, _stopped(overran)]
                    # A loop with a bare except swallows the interrupt.
                    if not self._run(v4.new_code_cell("pass"), index, 3):
                        raise _KernelLost(index, overran)
                if _raised(cell, "MemoryError"):
                    # If the cell still holds the memory, later cells would starve.
                    probe = v4.new_code_cell("len(bytearray(2**28))")
                    if not self._run(probe, index, TIMEOUT) or _raised(
                        probe, "MemoryError"
                    ):
                        raise _KernelLost(index, "used up the memory")
            except CellTimeoutError:
                raise _KernelLost(index, overran) from None
            except DeadKernelError:
                raise _KernelLost(index, "crashed Python") from None
        return cell, resources

    def _run(self, cell: NotebookNode, index: int, seconds: int) -> bool:
        """Run a cell, and return whether it ended in time."""
        self.timeout, self.room = seconds, MAX_OUTPUT
        occupant = self.nb.cells[index]
        try:
            # With a history, a later cell could print the hidden tests.
            self.execute_cell(cell, index, store_history=False)
        finally:
            self.nb.cells[index] = occupant
        return not _raised(cell, "CellTimeoutError")

    def output(self, outs: Any, msg: Any, display_id: Any, cell_index: int) -> Any:
        content = msg["content"]
        if len(content.get("text", "")) > MAX_TEXT:
            content["text"] = content["text"][:MAX_TEXT] + "\n... output cut ...\n"
        self.room -= len(str(content)) + 1000
        if self.room < 0 and msg["msg_type"] != "error":
            return None
        return super().output(outs, msg, display_id, cell_index)


def execute(notebook: NotebookNode, seconds: int = TIMEOUT) -> NotebookNode:
    """Return a copy with outputs, run in an empty folder with ``seconds`` for a cell.

    A cell that takes the kernel down gets an error named `STOPPED`, and the notebook
    runs again without it.
    """
    lost: dict[int, str] = {}
    while True:
        result = copy.deepcopy(notebook)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                resources = {"metadata": {"path": folder}}
                _Executor(seconds, lost).preprocess(result, resources)
            except _KernelLost as failure:
                index, cause = failure.args
                lost[index] = cause
                continue
        LimitOutput(max_lines=200).preprocess(result, {})
        return result


def _raised(cell: NotebookNode, error: str) -> bool:
    return any(output.get("ename") == error for output in cell.outputs)


def _stopped(cause: str) -> NotebookNode:
    output: NotebookNode = v4.new_output("error", ename=STOPPED, evalue=cause)
    return output
