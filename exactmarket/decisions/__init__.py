"""From shares to seats: lotteries, draws, explanations, and the serial mechanisms."""
