"""What every node shares: conversions, action servers and clients, the clock and tf."""
