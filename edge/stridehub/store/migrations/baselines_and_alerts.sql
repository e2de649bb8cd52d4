ALTER TABLE wearers ADD COLUMN aid TEXT NOT NULL DEFAULT 'none';

-- A wearer's newest is the current one. `setup` is what it ended with, so that it can be resumed.
CREATE TABLE baselines (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    began_at REAL NOT NULL,
    reason TEXT NOT NULL,
    by_hand INTEGER NOT NULL DEFAULT 0,
    setup TEXT
);
CREATE INDEX baselines_by_wearer ON baselines (wearer_id);
CREATE TABLE hours (
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    day TEXT NOT NULL,
    hour INTEGER NOT NULL,
    baseline_id INTEGER NOT NULL REFERENCES baselines (id) ON DELETE CASCADE,
    simulated_count INTEGER NOT NULL DEFAULT 0,
    heard_s REAL NOT NULL DEFAULT 0,
    walking_s REAL NOT NULL DEFAULT 0,
    speed_sum_m_s REAL NOT NULL DEFAULT 0,
    speed_count INTEGER NOT NULL DEFAULT 0,
    clearance_sum_mm REAL NOT NULL DEFAULT 0,
    clearance_count INTEGER NOT NULL DEFAULT 0,
    score_sum REAL NOT NULL DEFAULT 0,
    score_count INTEGER NOT NULL DEFAULT 0,
    left_sum_s REAL NOT NULL DEFAULT 0,
    left_count INTEGER NOT NULL DEFAULT 0,
    right_sum_s REAL NOT NULL DEFAULT 0,
    right_count INTEGER NOT NULL DEFAULT 0,
    belt_heard_s REAL NOT NULL DEFAULT 0,
    belt_walking_s REAL NOT NULL DEFAULT 0,
    belt_left_sum_s REAL NOT NULL DEFAULT 0,
    belt_left_count INTEGER NOT NULL DEFAULT 0,
    belt_right_sum_s REAL NOT NULL DEFAULT 0,
    belt_right_count INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (wearer_id, day, hour, baseline_id)
) WITHOUT ROWID;
CREATE TABLE reviewed_days (
    baseline_id INTEGER NOT NULL REFERENCES baselines (id) ON DELETE CASCADE,
    day TEXT NOT NULL,
    PRIMARY KEY (baseline_id, day)
) WITHOUT ROWID;
CREATE TABLE watches (
    baseline_id INTEGER NOT NULL REFERENCES baselines (id) ON DELETE CASCADE,
    measure TEXT NOT NULL,
    last_day TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (baseline_id, measure)
);
CREATE TABLE alerts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    raised_at REAL NOT NULL,
    acknowledged_at REAL,
    acknowledged_by TEXT,
    note TEXT
);
CREATE TABLE findings (
    id INTEGER PRIMARY KEY,
    alert_id INTEGER NOT NULL REFERENCES alerts (id) ON DELETE CASCADE,
    baseline_id INTEGER NOT NULL REFERENCES baselines (id) ON DELETE CASCADE,
    measure TEXT NOT NULL,
    evidence TEXT NOT NULL,
    ended_on TEXT,
    worsened INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE episodes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    title TEXT NOT NULL,
    first TEXT NOT NULL,
    last TEXT NOT NULL,
    marked_by TEXT NOT NULL,
    figures TEXT
);

-- A walk's strides are the `stride_count` up to this one, whatever the clocks did.
ALTER TABLE walks ADD COLUMN last_stride_id INTEGER;
ALTER TABLE belt_walks ADD COLUMN last_step_id INTEGER;
CREATE INDEX strides_by_time ON strides (wearer_id, boot_id, uptime_s);
UPDATE walks SET last_stride_id = (
    SELECT max(id) FROM strides INDEXED BY strides_by_time
    WHERE wearer_id = walks.wearer_id AND boot_id = walks.boot_id
    AND uptime_s BETWEEN walks.uptime_s - walks.duration_s - 60 AND walks.uptime_s
    AND start_s BETWEEN walks.start_s AND walks.start_s + walks.duration_s
);
DROP INDEX strides_by_time;
CREATE INDEX steps_by_walk ON steps (wearer_id, boot_id, walk_start_s);
UPDATE belt_walks SET last_step_id = (
    SELECT max(id) FROM steps INDEXED BY steps_by_walk
    WHERE wearer_id = belt_walks.wearer_id AND boot_id = belt_walks.boot_id
    AND walk_start_s BETWEEN belt_walks.start_s - 1 AND belt_walks.start_s + belt_walks.duration_s
    AND uptime_s <= belt_walks.uptime_s + 1
);
DROP INDEX steps_by_walk;

-- What was measured before is charted, but not judged: its shoes and weights are not on record.
INSERT INTO baselines (id, wearer_id, began_at, reason) SELECT id, id, 0, '' FROM wearers;
INSERT INTO hours (
    wearer_id, day, hour, baseline_id, simulated_count, walking_s, speed_sum_m_s, speed_count,
    clearance_sum_mm, clearance_count, score_sum, score_count, left_sum_s, left_count, right_sum_s,
    right_count, belt_walking_s, belt_left_sum_s, belt_left_count, belt_right_sum_s,
    belt_right_count
)
WITH measured (wearer_id, at, simulated, kind, value) AS (
    SELECT wearer_id, at, simulated, 'speed', speed_m_s FROM strides WHERE excluded IS NULL
    UNION ALL SELECT wearer_id, at, simulated, 'clearance', toe_clearance_mm FROM strides
        WHERE excluded IS NULL
    UNION ALL SELECT wearer_id, at, simulated, foot, step_time_s FROM strides WHERE excluded IS NULL
    UNION ALL SELECT wearer_id, at, simulated, 'walk', duration_s FROM walks
    UNION ALL SELECT wearer_id, at, simulated, 'score', score FROM scores
    UNION ALL SELECT wearer_id, at, simulated, 'belt walk', duration_s FROM belt_walks
    UNION ALL SELECT wearer_id, at, simulated, 'belt ' || side, duration_s FROM steps
        WHERE excluded IS NULL
)
SELECT
    wearer_id,
    date(at, 'unixepoch', 'localtime') AS day,
    CAST(strftime('%H', at, 'unixepoch', 'localtime') AS INTEGER) AS hour,
    wearer_id,
    sum(simulated),
    total(value) FILTER (WHERE kind = 'walk'),
    total(value) FILTER (WHERE kind = 'speed'), count(value) FILTER (WHERE kind = 'speed'),
    total(value) FILTER (WHERE kind = 'clearance'), count(value) FILTER (WHERE kind = 'clearance'),
    total(value) FILTER (WHERE kind = 'score'), count(value) FILTER (WHERE kind = 'score'),
    total(value) FILTER (WHERE kind = 'left'), count(value) FILTER (WHERE kind = 'left'),
    total(value) FILTER (WHERE kind = 'right'), count(value) FILTER (WHERE kind = 'right'),
    total(value) FILTER (WHERE kind = 'belt walk'),
    total(value) FILTER (WHERE kind = 'belt left'), count(value) FILTER (WHERE kind = 'belt left'),
    total(value) FILTER (WHERE kind = 'belt right'), count(value) FILTER (WHERE kind = 'belt right')
FROM measured WHERE day IS NOT NULL GROUP BY wearer_id, day, hour;
INSERT INTO baselines (wearer_id, began_at, reason)
SELECT id, strftime('%s', 'now'), 'the hub was upgraded' FROM wearers;
