#!/usr/bin/env python3
"""person_in_door through the four nodes."""

import unittest

from namo_sim.files import load_scenario
from namo_sim.records.validation import validate_run
from support import main, runner_record


class People(unittest.TestCase):
    def test_the_robot_waits_for_the_doorway_and_the_record_has_its_trace(self):
        record = runner_record(self)
        self.assertEqual((record["outcome"], record["reason"]), ("reached", ""))
        self.assertGreater(record["trace"][-1][0], 60)
        validate_run(load_scenario("person_in_door"), record)


if __name__ == "__main__":
    main(People)
