"""Describes a release, and compares later code with it. tests/released/README.md gives the rules."""
