"""Run records: writing them, reading them, and validating them against their scenario."""
