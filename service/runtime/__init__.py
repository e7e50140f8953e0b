"""What every other part uses: settings, logs, metrics and the kinds of error."""
