"""Runs the notebooks, whose own cells assert that their schedules are feasible."""

import os
import unittest

import nbclient
import nbformat
from jupyter_client import AsyncKernelManager
from package import ROOT, InScratch


class Notebooks(InScratch):
    def test_each_runs_and_shows_its_results(self):
        os.environ |= dict.fromkeys(("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"), str(self.folder))
        paths = sorted((ROOT / "sdk/notebooks").glob("*.ipynb"))
        self.assertEqual(len(paths), 3)
        for path in paths:
            with self.subTest(path.name):
                notebook = nbformat.read(path, as_version=4)
                kernel = AsyncKernelManager(transport="ipc", ip=str(self.folder / "kernel"))
                client = nbclient.NotebookClient(notebook, kernel, startup_timeout=600)
                client.execute(cleanup_kc=True)
                outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
                shown = {kind for output in outputs for kind in output.get("data", {})}
                self.assertLessEqual({"text/html", "image/png"}, shown)


if __name__ == "__main__":
    unittest.main()
