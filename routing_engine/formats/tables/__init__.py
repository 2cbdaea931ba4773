"""Grids of cells, from a text file or a workbook, read as links, nodes, flows or a matrix."""

from routing_engine.formats.tables.sheets import read_sheets

__all__ = ["read_sheets"]
