"""What every layer uses: compiling, threads, progress, wording and old import paths."""
