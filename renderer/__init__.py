"""Viewpipe's renderer."""
