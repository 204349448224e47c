"""Releases: immutable folders that are published, read, compared, verified and approved."""
