"""The skills with which a robot moves objects. `base.py` has the interface, and each skill has a folder."""
