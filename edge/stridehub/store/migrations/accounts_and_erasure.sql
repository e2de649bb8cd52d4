-- Unlike `id`, this is never given to anyone else, even after a restore.
ALTER TABLE wearers ADD COLUMN uid TEXT;
UPDATE wearers SET uid = lower(hex(randomblob(16)));
CREATE TABLE erasures (uid TEXT PRIMARY KEY, scrubbed INTEGER NOT NULL DEFAULT 0);
CREATE TABLE accounts (
    name TEXT PRIMARY KEY,
    password_hash TEXT NOT NULL,
    manager INTEGER NOT NULL
);
CREATE TABLE journal (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    at REAL NOT NULL,
    who TEXT NOT NULL,
    wearer_id INTEGER REFERENCES wearers (id) ON DELETE SET NULL,
    what TEXT NOT NULL
);
