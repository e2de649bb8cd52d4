CREATE TABLE wearers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    simulated INTEGER NOT NULL,
    weights TEXT NOT NULL,
    spread_method TEXT NOT NULL,
    cue_rules TEXT NOT NULL,
    asymmetry_threshold_pct REAL NOT NULL,
    ignored_cue_count INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE devices (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    place TEXT NOT NULL,
    layout TEXT,
    calibration TEXT,
    bluetooth_address TEXT UNIQUE,
    push_token_sha256 TEXT UNIQUE,
    push_inverted INTEGER NOT NULL DEFAULT 0,
    UNIQUE (wearer_id, place)
);
CREATE TABLE models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wearer_id INTEGER REFERENCES wearers (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('candidate', 'active', 'past')),
    replaced_id INTEGER REFERENCES models (id) ON DELETE SET NULL,
    added_on TEXT NOT NULL DEFAULT (date('now', 'localtime')),
    shoes TEXT NOT NULL,
    card TEXT NOT NULL
);
CREATE TABLE model_files (
    model_id INTEGER NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    suffix TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (model_id, suffix)
);
CREATE TABLE enrolments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    agreement TEXT NOT NULL,
    agreed_on TEXT NOT NULL DEFAULT (date('now', 'localtime')),
    model_id INTEGER REFERENCES models (id) ON DELETE SET NULL,
    outcome TEXT
);
CREATE TABLE takes (
    id INTEGER PRIMARY KEY,
    enrolment_id INTEGER NOT NULL REFERENCES enrolments (id) ON DELETE CASCADE,
    label TEXT NOT NULL,
    useful_s REAL NOT NULL,
    silent TEXT NOT NULL,
    shoes TEXT NOT NULL,
    csv_gz BLOB NOT NULL
);
