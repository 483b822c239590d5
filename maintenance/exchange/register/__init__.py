"""The parts of importing the register, which `exchange.points` puts together."""
