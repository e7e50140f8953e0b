"""The soft shadow on an invisible floor: `floor` works it out once for a scene, and `backdrop` draws it."""
