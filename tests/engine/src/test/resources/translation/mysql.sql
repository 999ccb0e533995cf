-- Everything here has a translation, on MySQL and on MariaDB. The run itself compares each with the source.
CREATE TABLE customer (
  id int PRIMARY KEY, first varchar(20) NOT NULL, last varchar(20), active tinyint(1) NOT NULL DEFAULT 1,
  tier enum('silver', 'gold', 'basic') NOT NULL, born date, seen datetime(6), stamp timestamp NULL, doc json, tags set('a', 'b'), spent time,
  whole varchar(50) AS (concat(first, ' ', last)) STORED,
  listed varchar(50) AS (concat_ws(', ', last, first)) VIRTUAL,
  city varchar(30) AS (json_unquote(json_extract(doc, '$.address.city'))) VIRTUAL,
  born_in int AS (year(born)) STORED,
  golden tinyint(1) AS (tier = 'gold' AND active) STORED,
  renewal date DEFAULT (curdate() + INTERVAL 1 YEAR), code varchar(20) DEFAULT (concat('c', '-', 7 DIV 2)),
  token binary(16) DEFAULT (unhex(replace(uuid(), '-', ''))),
  CONSTRAINT named CHECK (char_length(first) > 1 AND first NOT LIKE '%\_%'), CONSTRAINT flag CHECK (active IN (0, 1)),
  CONSTRAINT shaped CHECK (last REGEXP '^[a-zé]+$'), CONSTRAINT old CHECK (born > '1900-01-01'));
CREATE TABLE purchase (
  id int PRIMARY KEY, customer int, net decimal(8,2) NOT NULL, units int NOT NULL, weight double, placed datetime NOT NULL,
  gross decimal(9,2) AS (net * 1.2) STORED, each_one decimal(12,4) AS (net / units) VIRTUAL, pairs int AS (units DIV 2) STORED,
  KEY (gross), FOREIGN KEY (customer) REFERENCES customer (id));
INSERT INTO customer (id, first, last, active, tier, born, seen, stamp, doc, tags, spent) VALUES
  (1, 'Ann', 'Lee', 1, 'gold', '1990-02-28', '2024-03-03 10:00:01.5', '2024-03-03 23:30:00', '{"address": {"city": "Oslo"}, "n": [1, 2]}', 'a,b', '01:02:03'),
  (2, 'bob', NULL, 0, 'basic', NULL, NULL, NULL, NULL, NULL, NULL),
  (3, 'Zoë', 'André', 1, 'silver', '2000-12-31', '2023-12-31 00:00:00', '2021-01-03 00:00:00', '{"n": [], "address": {"city": null}}', '', '-30:00:00');
INSERT INTO purchase (id, customer, net, units, weight, placed) VALUES
  (1, 1, 10, 3, 0.1, '2024-01-31 09:05:00'), (2, 1, 19.99, 7, 2.5, '2024-02-29 18:00:59'), (3, 3, 5, 1, NULL, '2023-12-31 23:59:59'), (4, NULL, 0, 2, 1e20, '2024-02-01');
CREATE VIEW strings AS SELECT id, ifnull(last, '?') a, if(active, 'yes', 'no') b, concat(first, last, id, active) c, concat_ws('-', first, last, born) d,
  substring(first, 2) e, substring(first, -2, 1) f, left(first, 2) g, locate('N', first) h, lpad(id, 3, '0') i, trim(leading 'A' from first) j, replace(first, 'n', 'm') k,
  substring_index('a.b.c', '.', 2) l, length(first) m, _utf8mb4'it''s \\ ok' n, convert(first using utf8mb4) o, field(tier, 'gold', 'basic') p, find_in_set('b', tags) q, reverse(first) r, nullif(last, 'LEE') s,
  trim(first) t, hex(id) u, format(1234.5, 2) v, elt(id, 'x', 'y') w FROM customer;
CREATE VIEW numbers AS SELECT id, units / 2 a, units DIV 2 b, units % 2 c, net / (units - 1) d, round(weight, 1) e, truncate(net, 1) f, -units g, (net > 5) + 1 h, greatest(net, customer) i,
  cast(net AS signed) j, cast(units AS decimal(5,1)) k, cast(id AS char) l, pow(units, 2) m, units & 1 n, floor(net) o, net > 5 p, units - (id - 1) q, cast(net as unsigned) r, !(id = 1) s, id xor 0 t, mod(units, 3) u FROM purchase;
CREATE VIEW dates AS SELECT id, date_format(placed, '%Y-%m-%d %H:%i:%s %M %a, %e "x" %%') a, placed + INTERVAL 1 MONTH b, date(placed) - INTERVAL units DAY c, datediff(placed, '2024-01-01') d,
  timestampdiff(MONTH, placed, '2024-03-30') e, year(placed) f, dayofweek(placed) g, weekday(placed) h, last_day(placed) i, unix_timestamp(placed) j, from_unixtime(id * 1000) k,
  extract(hour from placed) l, monthname(placed) m, timestampdiff(HOUR, placed, '2024-03-30') n, cast(placed AS date) o, quarter(placed) p, str_to_date('03/02/2024', '%d/%m/%Y') q, time_to_sec(time(placed)) r, week(placed, 3) s FROM purchase WHERE placed >= '2023-12-31';
CREATE VIEW documents AS SELECT id, json_extract(doc, '$.n') a, json_unquote(json_extract(doc, '$.address.city')) b, json_length(doc, '$.n') c, json_extract(doc, '$.n[0]') + 1 d, json_object('id', id) e FROM customer;
CREATE VIEW matched AS SELECT id FROM customer WHERE first = 'ANN' OR first LIKE 'B%' OR tier IN ('SILVER') OR last <=> 'x' OR NOT active OR id NOT BETWEEN 1 AND 3 OR active IS FALSE;
CREATE VIEW totals AS SELECT c.id, c.first, count(p.id) n, sum(p.net) total, avg(p.units) mean, sum(p.net > 6) large, max(c.active) active, group_concat(p.id ORDER BY p.id DESC SEPARATOR '; ') ids, group_concat(DISTINCT p.customer) who, count(DISTINCT p.units) kinds
  FROM customer c LEFT JOIN purchase p ON p.customer = c.id GROUP BY c.id HAVING n < 5 ORDER BY total DESC;
CREATE VIEW loose AS SELECT p.customer, c.first, count(*) n FROM purchase p JOIN customer c ON c.id = p.customer GROUP BY p.customer;
CREATE VIEW best AS SELECT first, total FROM totals ORDER BY total DESC LIMIT 1, 1;
CREATE VIEW ranked AS WITH paid AS (SELECT * FROM purchase WHERE net > 0) SELECT id, row_number() OVER (PARTITION BY customer ORDER BY net DESC) place, sum(net) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND CURRENT ROW) running, lag(net) OVER (ORDER BY id) earlier FROM paid;
CREATE VIEW counted AS WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 4) SELECT n FROM s;
CREATE VIEW united AS SELECT id, first AS what FROM customer UNION SELECT id, net FROM purchase UNION ALL (SELECT 9, NULL) ORDER BY 1;
CREATE VIEW nested AS SELECT c.id, (SELECT max(net) FROM purchase p WHERE p.customer = c.id) most, CASE tier WHEN 'gold' THEN 1 ELSE 'none' END rating, d.n
  FROM customer c, (SELECT count(*) n FROM purchase) d WHERE EXISTS (SELECT 1 FROM purchase p WHERE p.customer = c.id) AND c.id IN (SELECT customer FROM purchase) AND c.id >= ALL (SELECT 1);
CREATE VIEW recent AS SELECT id, now() at, timestampdiff(YEAR, born, curdate()) age FROM customer WHERE seen < now() - INTERVAL 1 DAY;
CREATE VIEW rolled AS SELECT customer, sum(net) total FROM purchase GROUP BY customer WITH ROLLUP;
CREATE VIEW plain AS SELECT * FROM customer WHERE id > 0 WITH CHECK OPTION;
CREATE TABLE edge (s varchar(30), exact varchar(9) COLLATE utf8mb4_bin, n int, x double);
INSERT INTO edge VALUES ('abc', 'aA', 0, 2.5), ('ABC', 'b', -9, -0.5), ('Zed', NULL, NULL, NULL), ('', '', -2, 3.5), ('2024-02-03', '"q"', 2, 0.125), (NULL, 'x', 9, 1);
CREATE VIEW edges AS SELECT substring(s, n) a, substring(s, n, 2) b, substring(s, 2, n) c, insert(s, n, 1, '-') d, insert(s, 2, n, '-') e, round(x) f, round(x, 2) g,
  greatest(s, 'b') h, regexp_replace(exact, 'a', '-') i, json_unquote(exact) j, year(s) k FROM edge;
CREATE VIEW kinds AS SELECT (SELECT count(*) FROM (SELECT DISTINCT s FROM edge ORDER BY s LIMIT 9) d) a, (SELECT count(*) FROM (SELECT s FROM edge UNION SELECT 'ZED') u) b;
