"""Max-min fair shares of demand within each class, and the routings that carry them.

`filling` finds the shares, and `front` routes them under several caps on the lowest class's share.
Both ask the LP in `program`. The hybrid and ERA then work on each routing's `contest`.
"""
