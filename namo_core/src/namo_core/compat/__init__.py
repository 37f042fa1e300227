"""Adapters that keep programs and files of earlier releases working. docs/compatibility.md lists them."""
