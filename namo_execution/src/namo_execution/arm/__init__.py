"""Picking objects up and putting them down with an OpenMANIPULATOR-X on a differential drive."""
