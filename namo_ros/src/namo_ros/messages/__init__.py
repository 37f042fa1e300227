"""Conversions between values and messages. Each `*_from` function raises InputError for a malformed message."""
