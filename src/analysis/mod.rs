//! What a pulse does beyond its verdict: the numbers that the report plots.
