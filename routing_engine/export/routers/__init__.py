"""Segment-routing policies as routers' configuration: IOS XR, Junos and Linux."""
