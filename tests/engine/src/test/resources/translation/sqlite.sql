-- Everything here has a translation. The run itself compares each with the source.
CREATE TABLE author (
  id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE NOT NULL CHECK (length(name) > 1 AND name NOT GLOB '*[0-9]*'), nick TEXT, active BOOLEAN CHECK (active IN (0, 1)),
  doc TEXT CHECK (json_valid(doc) OR doc IS NULL), joined DATETIME DEFAULT (datetime('now', '+1 day')), code TEXT DEFAULT (lower(hex(randomblob(8)))),
  label TEXT GENERATED ALWAYS AS (name || ' #' || id) VIRTUAL, since TEXT GENERATED ALWAYS AS (strftime('%Y/%m', joined)) STORED);
CREATE TABLE book (id INTEGER PRIMARY KEY, author INT REFERENCES author, title TEXT, price REAL, pages INT CHECK ("pages" >= 0), gone DATETIME);
CREATE UNIQUE INDEX one_title ON book (lower(title)) WHERE gone IS NULL;
CREATE INDEX dear ON book (price DESC) WHERE price > 10;
INSERT INTO author (id, name, nick, active, doc, joined) VALUES
  (1, 'Ann', NULL, 1, '{"tags": ["a", "b"], "age": 40}', '2024-01-31 10:00:00'), (2, 'bob', 'B', 0, NULL, '2023-12-31 23:59:59');
INSERT INTO book VALUES (1, 1, 'One', 12.5, 101, NULL), (2, 1, 'one', 0.1, 7, '2024-02-01 00:00:00'), (3, 2, 'Two', NULL, 0, NULL);
CREATE VIEW [Plain Words] AS SELECT id, name || ifnull(nick, '?') AS a, substr(name, -2) b, instr(name, 'n') c, iif(active, 'y', "n") d, printf('%s:%03d', name, id) e,
  nick IS 'B' f, nick IS NOT name g, trim(name, 'Ab') h, typeof(nick) i FROM author WHERE name == 'ANN' OR name LIKE 'B_B' OR nick NOT NULL;
CREATE VIEW numbers AS SELECT id, pages / 2 a, pages % 2 b, price / pages c, round(price) d, CAST(price AS INTEGER) e, max(pages, 50) f, 1 + pages || '0' g FROM book;
CREATE VIEW dates AS SELECT date(joined, '+1 month') a, strftime('%d.%m.%Y %w', joined) b, datetime(joined, 'start of month', '-1 day') c, strftime('%s', joined) d,
  julianday(joined) - julianday('2023-01-01') e, datetime(86400, 'unixepoch') f FROM author WHERE joined < date('now') AND joined >= '2023-12-31';
CREATE VIEW documents AS SELECT doc ->> '$.tags[0]' || '!' a, json_extract(doc, '$.age') + 1 b, json_array_length(doc, '$.tags') c, doc -> 'tags' d FROM author;
CREATE VIEW totals AS SELECT a.name, count(*) n, sum(pages) / count(*) mean, total(price) worth, group_concat(title, ', ') titles, count(*) FILTER (WHERE gone IS NULL) kept
  FROM author a, book b WHERE b.author = a.id GROUP BY 1 HAVING n > 0 ORDER BY n DESC LIMIT -1;
CREATE VIEW thickest AS SELECT title, max(pages) FROM book GROUP BY author;
CREATE VIEW joined AS SELECT * FROM numbers JOIN "Plain Words" USING (id);
CREATE VIEW ranked AS SELECT id, rank() OVER w place, (SELECT title FROM book ORDER BY id) first FROM book WINDOW w AS (ORDER BY price);
CREATE VIEW counted (n) AS WITH s (n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM s WHERE n < 3) SELECT n FROM s;
CREATE TABLE edge (s TEXT, n INT, x REAL);
INSERT INTO edge VALUES ('abc', 0, 1), ('Zed', -9, -20), ('tomorrow', -2, 0.5), ('', NULL, NULL), ('2024-01-01T01:00:00+09:00', 2, 1e20), (NULL, 9, 0);
CREATE VIEW edges AS SELECT substr(s, n) a, substr(s, n, 2) b, substr(s, 3, n) c, x || '' d, max(s, 'a') e, datetime(s) f, printf('%04d', n) g FROM edge;
CREATE TABLE scan (page BLOB, words TEXT);
INSERT INTO scan VALUES (randomblob(3000), hex(randomblob(3000)) || 'é'), (x'00', '');
CREATE VIEW scans AS SELECT * FROM scan;
