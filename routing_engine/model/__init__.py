"""The data: networks, traffic, scenarios, decisions and plans. Nothing here routes or solves."""
