-- On a hub: messages that no ward has confirmed yet. `token` is what a ward confirms them by.
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    token TEXT NOT NULL UNIQUE,
    wearer_id INTEGER REFERENCES wearers (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    payload TEXT NOT NULL,
    sent INTEGER NOT NULL DEFAULT 0,
    UNIQUE (kind, key)
);
CREATE INDEX outbox_unsent ON outbox (id) WHERE NOT sent;
-- What has been put in the outbox: a record's digest, or the last of a wearer's walks.
CREATE TABLE posted (
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    wearer_id INTEGER REFERENCES wearers (id) ON DELETE CASCADE,
    mark TEXT NOT NULL,
    PRIMARY KEY (kind, key)
) WITHOUT ROWID;

-- On a ward. `uid` stands for one hub's wearer, so that no hub can touch another's.
CREATE TABLE ward_hubs (name TEXT PRIMARY KEY, heard_at REAL, status TEXT NOT NULL);
CREATE TABLE ward_wearers (uid TEXT PRIMARY KEY, hub TEXT NOT NULL, name TEXT NOT NULL, status TEXT);
CREATE TABLE ward_records (
    uid TEXT NOT NULL REFERENCES ward_wearers (uid) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (uid, kind, key)
);
