"""The parts of the study. Each has `carry_out`, which measures and returns a report section."""
