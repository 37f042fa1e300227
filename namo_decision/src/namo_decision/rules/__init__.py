"""The decision rules, which choose between Navigate and Relocate on one costmap."""
