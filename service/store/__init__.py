"""Uploaded models: their bytes on disk, and their parsed form in memory."""
