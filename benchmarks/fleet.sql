-- A fleet of bench.esims eSIMs, each with its order and a fresh reading, ten to a subscriber.
-- A subscriber's eSIMs lie far apart in the table, as they do when bought over the years.
-- The temporary table `sold` holds the packages, numbered from 0.

-- Hex digits are all in the ids' alphabet, and these sort by n as real ones do by time.
CREATE FUNCTION pg_temp.id(prefix text, n int) RETURNS text IMMUTABLE LANGUAGE sql
RETURN prefix || '_' || lpad(to_hex(n), 8, '0') || lpad(to_hex(hashint4extended(n, 0)), 16, '0');

CREATE TEMP VIEW person AS
SELECT n, pg_temp.id('sub', n) AS id
FROM generate_series(0, current_setting('bench.esims')::int / 10 - 1) AS n;

-- Everything is sold within one month, so that its report covers every order.
CREATE TEMP TABLE sale AS
SELECT
    n,
    pg_temp.id('esim', n) AS esim_id,
    pg_temp.id('sub', n % (total / 10)) AS subscriber_id,
    '8944' || lpad((n::bigint * 982451653 % 1000000000000000)::text, 15, '0') AS iccid,
    abs(hashint4(n) % (SELECT count(*) FROM sold))::int AS package_number,
    abs(hashint4(-n) % 100) AS luck,
    (current_setting('bench.month') || '-01Z')::timestamptz
        + n::bigint * 28 * 86400 / total * interval '1 second' AS at
FROM CAST(current_setting('bench.esims') AS int) AS total, generate_series(0, total - 1) AS n;
ANALYZE sale, sold;

INSERT INTO subscribers (id, external_id, name, email, created_at)
SELECT id, 'customer-' || md5(n::text), 'Subscriber ' || n, 'subscriber' || n || '@example.com', now()
FROM person;

INSERT INTO wallets (id, subscriber_id, currency, balance_minor, held_minor, updated_at)
SELECT pg_temp.id('wal', n), id, 'USD', 1000 + n % 9000, 0, now()
FROM person;

INSERT INTO ledger_entries (id, subscriber_id, key, kind, amount_minor, currency, description, created_at)
SELECT pg_temp.id('txn', n), id, 'opening', 'CREDIT', 1000 + n % 9000, 'USD', 'Opening balance', now()
FROM person;

INSERT INTO esims (
    id, subscriber_id, provider, handle, iccid, provider_iccid, nickname, package, lacks,
    activation_code, described, plan_status, status, causes, suspended_for, switching,
    revision, revised_at, imported, created_at
)
SELECT
    esim_id, subscriber_id, provider, iccid, iccid, iccid, 'Trip ' || n, package, '{}',
    'LPA:1$smdp.example.com$' || iccid, true, status, status, '[]', '[]', false,
    0, at, false, at
FROM sale
JOIN sold USING (package_number),
LATERAL (SELECT CASE WHEN luck < 2 THEN 'DEPLETED' WHEN luck < 30 THEN 'ACTIVE' ELSE 'EXPIRED' END) AS _ (status);

INSERT INTO orders (
    id, kind, status, subscriber_id, esim_id, idempotency_key, imported, provider, package,
    offer_id, package_name, fallbacks, reference, payment, price_minor, currency,
    cost_minor, kept_fee_minor, cost_currency, booked_cost_minor, created_at, settled_at
)
SELECT
    pg_temp.id('ord', n),
    CASE WHEN luck >= 98 THEN 'TOP_UP' ELSE 'PURCHASE' END,
    CASE WHEN luck IN (50, 51) THEN 'FAILED' ELSE 'COMPLETED' END,
    subscriber_id, esim_id, iccid, false, provider, package,
    package_id, name, '[]', iccid, 'EXTERNAL', price_minor, 'USD',
    price_minor * 4 / 5, 0, 'USD', price_minor * 4 / 5, at, at
FROM sale
JOIN sold USING (package_number);

INSERT INTO last_readings (esim_id, reading, revision, fetched_at, remaining_bytes, expires_at)
SELECT
    esim_id,
    format(
        '{"allowance":"LIMITED","used_bytes":%s,"total_bytes":%s,"activated_at":%s,"expires_at":%s}',
        used, data_bytes, to_json(at), to_json(expires_at)
    ),
    0, date_trunc('second', now()), data_bytes - used, expires_at
FROM sale
JOIN sold USING (package_number),
LATERAL (SELECT data_bytes * luck / 100, at + interval '30 days') AS _ (used, expires_at);

DROP TABLE sale;
