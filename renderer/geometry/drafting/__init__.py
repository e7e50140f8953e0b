"""The geometry of technical drawings: solids, their sections and joints, and lines for a pen."""
