"""Bytes and text in and out. Nothing here knows a metadata syntax."""
