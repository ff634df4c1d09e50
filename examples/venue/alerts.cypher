// A robot that nobody has seen for about two seconds falls below a confidence of 0.25.
CREATE DECAY POLICY fading IF NOT EXISTS HALF_LIFE 1 SECONDS;
ALTER LABEL Robot SET DECAY POLICY fading;

CREATE OR REPLACE LIVE VIEW lost AS
MATCH (r:Robot) WHERE r._confidence < 0.25
RETURN r.id AS robot;

// The count is not returned, so the row stays the same for as long as the zone is crowded.
CREATE OR REPLACE LIVE VIEW crowded AS
MATCH (z:Zone), (p:Person)
WHERE point.withinBBox(p, point({x: z.min_x, y: z.min_y}), point({x: z.max_x, y: z.max_y}))
WITH z, count(p) AS people WHERE people > 50
RETURN z.id AS zone;

// Under a daemon, each zone that becomes crowded is an event on this topic.
CREATE OR REPLACE TRIGGER crowding ON VIEW crowded WHEN ENTERED PUBLISH TO alerts.crowding
