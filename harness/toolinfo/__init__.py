"""BenchExec tool-info modules; put the folder above this one on PYTHONPATH."""
