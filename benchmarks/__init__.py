"""Speed, memory and quality measurements. `python -m benchmarks` rewrites the docs from them."""
