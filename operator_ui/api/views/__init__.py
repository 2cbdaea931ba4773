"""The routes. Each checks its input, calls one service and shapes the answer."""
