"""Service life of steel under microbiologically influenced corrosion, with its uncertainty.

The names below are the public ones. They load on first use, so that the command line starts at once.
"""

from mic_solver._lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "_errors": ["InputError", "RunError", "ResultWarning"],
        "_api": ["load_study", "check_study", "run_study", "write_report", "import_results"],
        "_shipped": ["init_project"],
        "pipeline._query": ["query", "query_table", "open_life"],
        "sampling._distributions": [
            "Distribution",
            "Uniform",
            "LogUniform",
            "Normal",
            "LogNormal",
            "Triangular",
        ],
        "sampling._designs": ["sample"],
        "sampling._execution": ["ParallelModel"],
        "sampling._subset": ["failure_probability"],
        "sensitivity._indices": ["sobol_indices", "morris_effects"],
        "surrogates._surrogate": ["train_surrogate", "Surrogate"],
        "surrogates._depth": ["DepthSurrogate"],
        "calibration._posterior": ["calibrate"],
        "calibration._coordinates": ["Ridge"],
    },
)
