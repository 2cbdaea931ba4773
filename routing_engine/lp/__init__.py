"""The path-constrained linear programs: written once in PuLP, solved warm in HiGHS."""
