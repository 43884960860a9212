"""`esim-gateway certify`: one routine that tries an adapter's assumptions on a real account."""
