-- A fleet of bench.esims eSIMs, each with its order and a fresh reading, ten to a subscriber.
-- A subscriber's eSIMs lie far apart in the table, as they do when bought over the years.
-- bench.needles eSIMs are running out and due a reading, and as many wallets were emptied today.
-- The temporary table `sold` holds the packages, numbered from 0.

-- Hex digits are all in the ids' alphabet, and these sort by n as real ones do by time.
CREATE FUNCTION pg_temp.id(prefix text, n int) RETURNS text IMMUTABLE LANGUAGE sql
RETURN prefix || '_' || lpad(to_hex(n), 8, '0') || lpad(to_hex(hashint4extended(n, 0)), 16, '0');

CREATE FUNCTION pg_temp.is_needle(n int, total int) RETURNS boolean STABLE LANGUAGE sql
RETURN n % greatest(total / current_setting('bench.needles')::int, 1) = 0;

CREATE TEMP VIEW person AS
SELECT n, pg_temp.id('sub', n) AS id, pg_temp.is_needle(n, total / 10) AS needle
FROM CAST(current_setting('bench.esims') AS int) AS total, generate_series(0, total / 10 - 1) AS n;

-- Everything is sold within one month, so that its report covers every order.
CREATE TEMP TABLE sale AS
SELECT
    n,
    pg_temp.id('esim', n) AS esim_id,
    pg_temp.id('sub', n % (total / 10)) AS subscriber_id,
    '8944' || lpad((n::bigint * 982451653 % 1000000000000000)::text, 15, '0') AS iccid,
    abs(hashint4(n) % (SELECT count(*) FROM sold))::int AS package_number,
    needle,
    CASE WHEN needle THEN 10 ELSE abs(hashint4(-n) % 100) END AS luck,
    (current_setting('bench.month') || '-01Z')::timestamptz
        + n::bigint * 28 * 86400 / total * interval '1 second' AS at
FROM CAST(current_setting('bench.esims') AS int) AS total, generate_series(0, total - 1) AS n,
LATERAL (SELECT pg_temp.is_needle(n, total)) AS _ (needle);
ANALYZE sale, sold;

INSERT INTO subscribers (id, external_id, name, email, search_text, created_at)
SELECT id, external_id, name, email, lower(concat_ws(E'\n', name, email, external_id)), now()
FROM person,
LATERAL (SELECT 'customer-' || md5(n::text), 'Subscriber ' || n, left(md5('@' || n), 10) || '@example.com')
    AS _ (external_id, name, email);

INSERT INTO wallets (id, subscriber_id, currency, balance_minor, held_minor, updated_at)
SELECT pg_temp.id('wal', n), id, 'USD', CASE WHEN needle THEN 1 ELSE 1000 + n % 9000 END, 0, now()
FROM person;

INSERT INTO ledger_entries (id, subscriber_id, key, kind, amount_minor, currency, description, created_at)
SELECT pg_temp.id('txn', 2 * n), id, 'opening', 'CREDIT', 1000 + n % 9000, 'USD', 'Opening balance',
    now() - interval '2 days'
FROM person
UNION ALL
SELECT pg_temp.id('txn', 2 * n + 1), id, 'usage', 'USAGE', -999 - n % 9000, 'USD', 'Data used', now()
FROM person WHERE needle;

INSERT INTO esims (
    id, subscriber_id, provider, handle, iccid, provider_iccid, nickname, package, lacks,
    activation_code, described, plan_status, status, causes, suspended_for, switching,
    revision, read_revision, revised_at, imported, created_at
)
SELECT
    esim_id, subscriber_id, provider, iccid, iccid, iccid, 'Trip ' || n, package, '{}',
    'LPA:1$smdp.example.com$' || iccid, true, status, status, '[]', '[]', false,
    0, 0, at, false, at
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

INSERT INTO last_readings (
    esim_id, reading, revision, fetched_at,
    provider, urgency, remaining_bytes, remaining_basis_points, expires_at
)
SELECT
    esim_id,
    format(
        '{"allowance":"LIMITED","used_bytes":%s,"total_bytes":%s,"activated_at":%s,"expires_at":%s}',
        used, data_bytes, to_json(at), to_json(expires_at)
    ),
    0, date_trunc('second', now()) - needle::int * interval '1 hour',
    live.provider, live.urgency, live.left_bytes, live.left_bytes * 10000 / data_bytes, live.ends_at
FROM sale
JOIN sold USING (package_number)
CROSS JOIN LATERAL (
    SELECT CASE WHEN needle THEN data_bytes - 1000000 ELSE data_bytes * luck / 100 END,
        at + interval '30 days'
) AS _ (used, expires_at)
LEFT JOIN LATERAL (
    SELECT provider, (NOT needle)::int, data_bytes - used,
        now() + CASE WHEN needle THEN interval '1 day' ELSE interval '20 days' END
    WHERE luck < 30
) AS live (provider, urgency, left_bytes, ends_at) ON true;

DROP TABLE sale;
