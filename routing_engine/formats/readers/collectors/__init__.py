"""What collectors write, as labelled series or as a table. Nothing here knows what is measured."""
