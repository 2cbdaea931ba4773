"""Networks, candidate paths, solvers and plans. Usable without Django."""
