"""Binary space partitioning: a tree that is built once, and orders the scene from any viewpoint."""
