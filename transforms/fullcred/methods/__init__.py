"""The actuarial transforms: polars frames in, frames out, no I/O."""
