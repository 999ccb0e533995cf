-- A shop for SQLite. Each {n} is a number of rows, which the benchmark scales.
CREATE TABLE product (
    id    INTEGER PRIMARY KEY,
    sku   VARCHAR(24)   NOT NULL UNIQUE,
    name  TEXT          NOT NULL,
    price DECIMAL(10,2) NOT NULL
);
CREATE TABLE customer (
    id         INTEGER PRIMARY KEY,
    email      VARCHAR(80) NOT NULL UNIQUE,
    name       VARCHAR(80) NOT NULL,
    active     BOOLEAN     NOT NULL,
    created_at DATETIME    NOT NULL
);
CREATE TABLE order_header (
    id          INTEGER PRIMARY KEY,
    customer_id INTEGER       NOT NULL REFERENCES customer (id),
    status      TEXT          NOT NULL,
    total       DECIMAL(12,2) NOT NULL,
    placed_at   DATETIME      NOT NULL,
    note        TEXT,
    signature   BLOB          NOT NULL
);
CREATE TABLE order_line (
    order_id   INTEGER       NOT NULL REFERENCES order_header (id),
    line_no    INTEGER       NOT NULL,
    product_id INTEGER       NOT NULL REFERENCES product (id),
    quantity   INTEGER       NOT NULL,
    unit_price DECIMAL(10,2) NOT NULL,
    discount   REAL          NOT NULL,
    ship_date  DATE          NOT NULL,
    updated_at DATETIME      NOT NULL,
    remark     VARCHAR(44),
    PRIMARY KEY (order_id, line_no)
);

CREATE TEMPORARY TABLE counted AS
WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < {1500000}) SELECT n FROM up;

INSERT INTO product
SELECT n, 'SKU-' || n, 'Product ' || hex(randomblob(16)), n % 9000 / 10.0 FROM counted LIMIT {25000};
INSERT INTO customer
SELECT n, hex(randomblob(16)) || '@example.org', 'Zoë ' || n, n % 2, datetime(1577836800 + 60 * n, 'unixepoch')
FROM counted LIMIT {50000};
INSERT INTO order_header
SELECT n, 1 + n * 7919 % {50000}, iif(n % 4, 'shipped', 'new'), n % 50000 / 100.0, datetime(1672531200 + n, 'unixepoch'),
       iif(n % 5, NULL, hex(randomblob(48))), randomblob(32)
FROM counted LIMIT {375000};
INSERT INTO order_line
SELECT (n + 3) / 4, (n + 3) % 4, 1 + n * 7919 % {25000}, 1 + n % 9, n % 9000 / 10.0, n % 20 / 100.0,
       date(1672531200 + n % 700 * 86400, 'unixepoch'), datetime(1672531200 + n, 'unixepoch'), iif(n % 3, NULL, hex(randomblob(16)))
FROM counted;

CREATE INDEX order_customer ON order_header (customer_id);
CREATE INDEX line_product ON order_line (product_id);
