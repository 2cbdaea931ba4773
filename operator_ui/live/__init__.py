"""Progress over websockets."""
