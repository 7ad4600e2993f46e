"""The schema, as the steps that build it. A released step is never edited: add another."""

# "peer" in ASCII, in the file's header. It tells a store from any other SQLite file.
APPLICATION_ID = 0x70656572

# A store's version, its `user_version`, is the number of steps that it has had.
STEPS: tuple[tuple[str, ...], ...] = (
    (
        f"PRAGMA application_id = {APPLICATION_ID}",
        "CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        # Keys are not stored but made on loading, so they follow any change to normalisation.
        """CREATE TABLE ratings (
            number INTEGER PRIMARY KEY,
            kind TEXT NOT NULL,
            title TEXT NOT NULL,
            year INTEGER,
            author TEXT,
            ids TEXT NOT NULL,
            aliases TEXT NOT NULL,
            stars REAL CHECK (stars BETWEEN 0.5 AND 5),
            private INTEGER NOT NULL,
            dismissed INTEGER NOT NULL,
            inferred INTEGER NOT NULL
        )""",
        "CREATE TABLE revision (number INTEGER NOT NULL)",
        "INSERT INTO revision VALUES (0)",
    ),
    (
        # This fails on a damaged rating, so that such a store is left untouched.
        "SELECT count(json(ids)), count(json(aliases)) FROM ratings",
        "ALTER TABLE ratings ADD COLUMN guessed INTEGER NOT NULL DEFAULT 0",
        # For syncing sources: edits.py, ledger.py and library.py explain these three.
        "CREATE TABLE edits (key BLOB PRIMARY KEY, at REAL, what TEXT) WITHOUT ROWID",
        # Ratings from before this step have no dates, so they count as imported at this moment.
        "INSERT INTO edits VALUES (x'', strftime('%s', 'now'), 'imported')",
        """CREATE TABLE ledger (
            source TEXT, key BLOB, stars REAL, inferred INTEGER, at REAL, held BLOB,
            PRIMARY KEY (source, key)
        ) WITHOUT ROWID""",
        """CREATE TABLE library (
            source TEXT, block INTEGER, digest BLOB, holdings TEXT, PRIMARY KEY (source, block)
        )""",
        # What the last import changed, so that it can be undone. `was` is a rating's row from
        # before it, as JSON, or NULL if the import added the rating.
        "CREATE TABLE last_import (number INTEGER PRIMARY KEY, was TEXT)",
        "ALTER TABLE ratings ADD COLUMN genres TEXT NOT NULL DEFAULT '[]'",
        # `imported` marks what the last import added.
        """CREATE TABLE watchlist (
            number INTEGER PRIMARY KEY,
            kind TEXT NOT NULL,
            title TEXT NOT NULL,
            year INTEGER,
            author TEXT,
            ids TEXT NOT NULL,
            aliases TEXT NOT NULL,
            genres TEXT NOT NULL,
            imported INTEGER NOT NULL
        )""",
    ),
)
