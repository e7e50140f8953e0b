"""What the routes share: reading requests, writing answers, access, errors and the schema."""
