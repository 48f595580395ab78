"""SQL for sums of floats that come out the same in every run."""

_SCALE = 2**62


def exact_sum(amount: str) -> str:
    """The aggregate that sums a DOUBLE expression. NULL adds nothing, and an empty sum is 0.

    DuckDB's own sum of floats depends on the order in which its threads add them. Here the whole
    parts are added as floats, which is exact up to 2^53, and the fractions as multiples of 2^-62.
    """
    whole = f"trunc({amount})"
    fractions = f"sum(TRY_CAST((({amount}) - {whole}) * {_SCALE}::DOUBLE AS BIGINT))"
    return f"(coalesce(sum({whole}), 0) + coalesce({fractions}, 0)::DOUBLE / {_SCALE})"


def nearest_whole(amount: str) -> str:
    """A DOUBLE expression rounded as NumPy does: a half goes to the even number."""
    return f"coalesce(TRY_CAST({amount} AS BIGINT), {amount})"
