"""BLAS has one thread inside a solver, and the caller's own number afterwards."""

from threadpoolctl import threadpool_info, threadpool_limits

from fieldcheck.fem.blas import one_thread


def threads():
    """Of the libraries that NumPy and SciPy bring. Gmsh or a peer may load another later."""
    ours = (each for each in threadpool_info() if "scipy_openblas" in each["prefix"])
    return {each["num_threads"] for each in ours}


def test_the_last_of_two_overlapping_solves_restores_the_threads():
    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1 for _ in before}
        second.__exit__(None, None, None)
        assert threads() == before
