"""The compiled simulator. It follows `engine.simulate.step` rule for rule, for a block of candidates at a time."""
