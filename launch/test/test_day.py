#!/usr/bin/env python3
"""A day with zones and changes through the four nodes."""

import unittest

from namo_sim.files import load_scenario
from namo_sim.records.validation import validate_run
from support import main, runner_record


class Day(unittest.TestCase):
    def test_every_goal_is_reached_by_the_sites_rules_after_its_changes(self):
        record = runner_record(self)
        self.assertEqual((record["outcome"], record["reason"]), ("reached", ""))
        self.assertEqual([run["changes"] for run in record["runs"]], [["carton"], ["carton"], [], ["bin"]])
        validate_run(load_scenario("day"), record)


if __name__ == "__main__":
    main(Day)
