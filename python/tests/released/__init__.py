"""Describes a release, and compares later code with it. tests/released/format-1/README.md gives the rules."""
