"""Carrying out decisions: driving, looking, giving way to people, and relocating objects."""
