"""What can be said of an allocation: cross-checks, audits, lotteries, serial mechanisms."""
