"""Runs the Great Expectations suites, and applies reviewers' decisions."""
