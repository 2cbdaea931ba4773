"""The ways in which traffic is routed: by the IGP, by segment lists, or on paths with rates."""
