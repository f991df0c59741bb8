"""One experiment's config, sheets, batches and design, checked before any job starts."""
