"""What the robot does when something fails. `table.py` says which recoveries are tried for which cause."""
