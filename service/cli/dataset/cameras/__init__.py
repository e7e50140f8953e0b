"""Where a dataset's cameras come from: other tools' files, or a sphere round the scene."""
