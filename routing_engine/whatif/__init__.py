"""The questions that follow a chosen solution: failures, upgrades and replanning."""
