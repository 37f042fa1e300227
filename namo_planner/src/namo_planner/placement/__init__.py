"""Placers choose where one object goes. `placer.py` has the table of those that are specialised to a skill."""
