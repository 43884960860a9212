BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE alert_crossings (
	rule_id VARCHAR NOT NULL, 
	subject VARCHAR NOT NULL, 
	CONSTRAINT pk_alert_crossings PRIMARY KEY (rule_id, subject), 
	CONSTRAINT fk_alert_crossings_rule_id FOREIGN KEY(rule_id) REFERENCES alert_rules (id)
);
CREATE TABLE alert_rules (
	id VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	metric VARCHAR(32) NOT NULL, 
	threshold TEXT NOT NULL, 
	subscriber_id VARCHAR, 
	esim_id VARCHAR, 
	provider VARCHAR, 
	action VARCHAR(32) NOT NULL, 
	top_up_min_bytes BIGINT, 
	monthly_cap_minor BIGINT, 
	currency VARCHAR NOT NULL, 
	created_at DATETIME NOT NULL, 
	deleted_at DATETIME, 
	CONSTRAINT pk_alert_rules PRIMARY KEY (id), 
	CONSTRAINT fk_alert_rules_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_alert_rules_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
INSERT INTO "alert_rules" VALUES('rule_1k311n61fr6n28ck6jkk0ref','Low data','DATA_LEFT','"1000"',NULL,NULL,NULL,'NOTIFY',NULL,NULL,'USD','2026-12-20 03:34:15.877476',NULL);
CREATE TABLE alerts (
	id VARCHAR NOT NULL, 
	rule_id VARCHAR NOT NULL, 
	subscriber_id VARCHAR, 
	esim_id VARCHAR, 
	provider VARCHAR, 
	value TEXT NOT NULL, 
	package_id VARCHAR, 
	reserved_minor BIGINT NOT NULL, 
	order_id VARCHAR, 
	failure TEXT, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_alerts PRIMARY KEY (id), 
	CONSTRAINT fk_alerts_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_alerts_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT fk_alerts_rule_id FOREIGN KEY(rule_id) REFERENCES alert_rules (id), 
	CONSTRAINT fk_alerts_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
CREATE TABLE api_keys (
	id VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	digest VARCHAR NOT NULL, 
	ending VARCHAR NOT NULL, 
	scopes TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	CONSTRAINT pk_api_keys PRIMARY KEY (id), 
	CONSTRAINT uq_api_keys_digest UNIQUE (digest)
);
CREATE TABLE attempts (
	id VARCHAR NOT NULL, 
	write_id VARCHAR NOT NULL, 
	provider VARCHAR NOT NULL, 
	"key" VARCHAR NOT NULL, 
	step VARCHAR(32) NOT NULL, 
	outcome VARCHAR(32) NOT NULL, 
	detail VARCHAR, 
	exchanges TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_attempts PRIMARY KEY (id)
);
INSERT INTO "attempts" VALUES('att_1k311n4r6j2f7fk3j8hna63w','ord_1k311n4q5dchdzhcj0q99zvy','esimdatastore','a36f8a8d-8545-4557-af12-0900118434d3','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /orders","status":201,"reply":{"id":"f3084ac7-0c38-48ea-939e-7ae8c552d556","planId":"6415e0b4-21ad-43c4-9f97-ab675b0c3bb8","iccid":null,"operationType":"NEW","status":"PENDING","subscriptionStatus":"PENDING","planPrice":"7.00","provisioningFee":"0.50","salePrice":"7.50","createdAt":"2026-12-20T03:34:14.538Z"}}]','2026-12-20 03:34:14.524514');
INSERT INTO "attempts" VALUES('att_1k311n4xx9a9s8xqws9m770w','ord_1k311n4q5dchdzhcj0q99zvy','esimdatastore','a36f8a8d-8545-4557-af12-0900118434d3','POLL','DONE',NULL,'[{"endpoint":"GET /esims/{id}","status":200,"reply":null}]','2026-12-20 03:34:14.711628');
INSERT INTO "attempts" VALUES('att_1k311n505gm0cabs0vte8bqw','ord_1k311n4zeb8nes2dtseqxs7w','esimfly','6605e8e5-7048-41b0-abbb-6ac455c9ec9f','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1797737654794_00004","esimId":7004,"packageName":"Japan 5 GB 30 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.49","newBalance":"49993.90","processing_time_ms":5,"amount":"6.10","final_price":"6.10","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000004","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007004","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007004","unlimited":false,"total_volume":5368709120,"total_duration":30,"expired_time":"2027-06-18T03:34:14.794Z"}]}}]','2026-12-20 03:34:14.785588');
INSERT INTO "attempts" VALUES('att_1k311n53gzxcqpgz694p9fvt','ord_1k311n52vdg1w5yfkepn4114','nxtl','6f0ee55e-a224-4ab6-9703-9c6353347a6c','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /esims","status":202,"reply":{"job_id":4401}}]','2026-12-20 03:34:14.895646');
INSERT INTO "attempts" VALUES('att_1k311n5731srdv5771wvpkyf','ord_1k311n52vdg1w5yfkepn4114','nxtl','6f0ee55e-a224-4ab6-9703-9c6353347a6c','POLL','DONE',NULL,'[{"endpoint":"GET /jobs/{id}","status":200,"reply":null}]','2026-12-20 03:34:15.012464');
INSERT INTO "attempts" VALUES('att_1k311n5bzhmpjqn086y81f82','ord_1k311n584wwvqjczzs8rzwnh','esimtech','b5b4c6e1-ce2d-4e04-b937-8637e0b2fab0','SEND','DONE',NULL,'[{"endpoint":"getResellerInfo","status":200,"reply":null},{"endpoint":"esimStatusPerAccount","status":200,"reply":null},{"endpoint":"listSubscriber","status":200,"reply":null},{"endpoint":"getSingleSubscriber","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"affectPackageToSubscriber","status":200,"reply":{"status":{"code":0,"msg":"OK"},"affectPackageToSubscriber":{"iccid":"89990400000010901009","smdpServer":"smdp.example.com","activationCode":"[hidden]","urlQrCode":"[hidden]","subscriberId":1090,"esimId":50001090,"userSimName":"Sandbox_1090","subsPackageId":9004}}}]','2026-12-20 03:34:15.172696');
INSERT INTO "attempts" VALUES('att_1k311n5gn8pt94st8fdz1bh3','ord_1k311n5f6m0jdgh97an711ga','esimfly','47b45a43-39f3-4b07-8177-68985207e3f8','SEND','DONE',NULL,'[{"endpoint":"POST /topup/order","status":200,"reply":{"success":true,"message":"Top-up applied","orderReference":"topup_1797737655334_00005","iccid":"8999023667000000004","packageName":"Japan 1 GB 7 Days","status":"completed","amount":"1.70","currency":"USD","profit":"0.14","newBalance":"49992.20","processing_time_ms":5,"esimData":{"newTotalVolumeGB":"6.0","newRemainingVolumeGB":"6.0","expiredTime":"June 18, 2027 at 03:34 AM"}}}]','2026-12-20 03:34:15.326011');
INSERT INTO "attempts" VALUES('att_1k311n5mtxnd01bczcbnhcwy','ref_1k311n5kabpz677bnq8en4bq','esimdatastore','62050e44-ea96-4980-a467-0407bf3c9be8','SEND','ACCEPTED',NULL,'[{"endpoint":"GET /esims/{id}/usage","status":200,"reply":null},{"endpoint":"POST /orders/{id}/refund","status":202,"reply":{"orderId":"f3084ac7-0c38-48ea-939e-7ae8c552d556","status":"REFUND_PENDING","refundRequestedAt":"2026-12-20T03:34:15.470Z","refundedAt":null,"refundedAmount":null}}]','2026-12-20 03:34:15.462873');
INSERT INTO "attempts" VALUES('att_1k311n5s048qpqmcxpcv76yn','ref_1k311n5kabpz677bnq8en4bq','esimdatastore','62050e44-ea96-4980-a467-0407bf3c9be8','POLL','DONE',NULL,'[{"endpoint":"GET /orders/{id}","status":200,"reply":null}]','2026-12-20 03:34:15.599272');
INSERT INTO "attempts" VALUES('att_1k311n5xa3cjn1v33tfvxxwa','ord_1k311n5wk7g5y80t1ns4gsqv','esimfly','6b2b1d2b-cd72-433d-ae81-61b3046d7e6d','SEND','NOT_DONE','refused (HTTP 400 INSUFFICIENT_BALANCE)','[{"endpoint":"POST /esims/order","status":400,"reply":{"success":false,"message":"The wallet is too low","code":"INSUFFICIENT_BALANCE","currentBalance":0,"requiredBalance":"6.10","needToLoad":"6.10"}}]','2026-12-20 03:34:15.740558');
CREATE TABLE audit_entries (
	id VARCHAR NOT NULL, 
	actor VARCHAR NOT NULL, 
	action VARCHAR NOT NULL, 
	arguments TEXT NOT NULL, 
	outcome VARCHAR, 
	subject_id VARCHAR, 
	request_id VARCHAR, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_audit_entries PRIMARY KEY (id)
);
INSERT INTO "audit_entries" VALUES('aud_1k311n4g3jbvn6nrya63ek2m','admin-key','createSubscriber','{"externalId":"[hidden]","name":"[hidden]"}','OK','sub_1k311n4j7w9yzzb77ppj7bc7','0f3f5e74c20f07cc16ee4c00','2026-12-20 03:34:14.260112');
INSERT INTO "audit_entries" VALUES('aud_1k311n4khtwdj1ec1tzdkz8b','admin-key','createSubscriberToken','{"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','OK','sub_1k311n4j7w9yzzb77ppj7bc7','f4103d725a00764aebf3e810','2026-12-20 03:34:14.372280');
INSERT INTO "audit_entries" VALUES('aud_1k311n4n0vas28y0r5exs3tk','admin-key','creditWallet','{"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7","idempotencyKey":"1fcdbabd-94b4-477f-a0c9-ddc9033ff2c9","amount":"100"}','OK','wal_1k311n4jcxg5x94ctnzzvxqa','9f1597338955264c9e493738','2026-12-20 03:34:14.421062');
INSERT INTO "audit_entries" VALUES('aud_1k311n4pnmew1pybw5x33y9f','sub_1k311n4j7w9yzzb77ppj7bc7','purchaseEsim','{"idempotencyKey":"0fdd3f5d-37f2-4df5-b9aa-36a89869a22c","waitSeconds":30,"packageId":"pkg_mww26sqcg92vskw1z0yxyfww"}','OK','ord_1k311n4q5dchdzhcj0q99zvy','68b0394b14024f5405e44216','2026-12-20 03:34:14.474888');
INSERT INTO "audit_entries" VALUES('aud_1k311n4z7k7h2zaxbnb9ghvq','sub_1k311n4j7w9yzzb77ppj7bc7','purchaseEsim','{"idempotencyKey":"1adc773a-cbfa-4125-97fd-2eadc9967b63","waitSeconds":30,"packageId":"pkg_34h8yskdjece41cxhmvng4sw"}','OK','ord_1k311n4zeb8nes2dtseqxs7w','054e737e59857e52121b7343','2026-12-20 03:34:14.755018');
INSERT INTO "audit_entries" VALUES('aud_1k311n52e0zgr1bm9f80kxy6','sub_1k311n4j7w9yzzb77ppj7bc7','purchaseEsim','{"idempotencyKey":"af76cdbe-6bae-435c-97dd-b99cd4d07932","waitSeconds":30,"packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm"}','OK','ord_1k311n52vdg1w5yfkepn4114','45d1e998a0dc659b8c64c7fc','2026-12-20 03:34:14.859957');
INSERT INTO "audit_entries" VALUES('aud_1k311n57xxcxgrc110y09t0r','sub_1k311n4j7w9yzzb77ppj7bc7','purchaseEsim','{"idempotencyKey":"6ad16718-461d-44fc-962d-fdd7adab3bcf","waitSeconds":30,"packageId":"pkg_r7wwt9w95krdprxexpnm79p2"}','OK','ord_1k311n584wwvqjczzs8rzwnh','87f0ede3c3aeb55463a035c1','2026-12-20 03:34:15.040020');
INSERT INTO "audit_entries" VALUES('aud_1k311n5esnwrz0xc54fm75pz','sub_1k311n4j7w9yzzb77ppj7bc7','topUpEsim','{"idempotencyKey":"4e18f7dc-2cf5-4ca1-99e9-353c84990cae","waitSeconds":30,"esimId":"esim_1k311n50mdxa35djn343d6gz","packageId":"pkg_0f1wta3yrzs24kv4ezk61gh9"}','OK','ord_1k311n5f6m0jdgh97an711ga','764523073ad750bd0c853278','2026-12-20 03:34:15.265099');
INSERT INTO "audit_entries" VALUES('aud_1k311n5jrxrtemmnxs89xczs','sub_1k311n4j7w9yzzb77ppj7bc7','refundOrder','{"orderId":"ord_1k311n4q5dchdzhcj0q99zvy","waitSeconds":30}','OK','ord_1k311n4q5dchdzhcj0q99zvy','7a3e483162d74c1e2beedaf0','2026-12-20 03:34:15.395366');
INSERT INTO "audit_entries" VALUES('aud_1k311n5t10c6hgkyxq0myq1y','sub_1k311n4j7w9yzzb77ppj7bc7','suspendEsim','{"esimId":"esim_1k311n5cd5ea3crzvc6ctr1e"}','OK','esim_1k311n5cd5ea3crzvc6ctr1e','673a47e1a5099370ad3762e5','2026-12-20 03:34:15.632988');
INSERT INTO "audit_entries" VALUES('aud_1k311n5w7k30qec6mgn02mzy','sub_1k311n4j7w9yzzb77ppj7bc7','purchaseEsim','{"idempotencyKey":"d394bdec-de3a-4b99-8ba8-f041c259c3e6","waitSeconds":30,"packageId":"pkg_34h8yskdjece41cxhmvng4sw"}','PROVIDER_UNAVAILABLE','ord_1k311n5wk7g5y80t1ns4gsqv','9a863d139119655be279ef3b','2026-12-20 03:34:15.705292');
INSERT INTO "audit_entries" VALUES('aud_1k311n61bncjf9dhsvv0t1n8','admin-key','createAlertRule','{"name":"[hidden]","metric":"DATA_LEFT","threshold":"1000"}','OK','rule_1k311n61fr6n28ck6jkk0ref','8b8e4a62e2e9b39ea2a50f06','2026-12-20 03:34:15.873896');
INSERT INTO "audit_entries" VALUES('aud_1k311n628304psgbbkz75wp1','admin-key','setMarkup','{"scope":"COUNTRY","target":"JP","percent":"12.5"}','OK',NULL,'aa5e7409d37e75b389fe9f81','2026-12-20 03:34:15.903001');
CREATE TABLE batch_rows (
	id VARCHAR NOT NULL, 
	batch_id VARCHAR NOT NULL, 
	position INTEGER NOT NULL, 
	status VARCHAR(32) NOT NULL, 
	esim_id VARCHAR, 
	order_id VARCHAR, 
	failure TEXT, 
	CONSTRAINT pk_batch_rows PRIMARY KEY (id), 
	CONSTRAINT fk_batch_rows_batch_id FOREIGN KEY(batch_id) REFERENCES batches (id), 
	CONSTRAINT fk_batch_rows_order_id FOREIGN KEY(order_id) REFERENCES orders (id)
);
CREATE TABLE batches (
	id VARCHAR NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	idempotency_key VARCHAR NOT NULL, 
	fingerprint VARCHAR NOT NULL, 
	subscriber_id VARCHAR, 
	package_id VARCHAR, 
	payment VARCHAR(32), 
	unit_price TEXT, 
	tier VARCHAR, 
	total INTEGER NOT NULL, 
	succeeded INTEGER NOT NULL, 
	failed INTEGER NOT NULL, 
	created_at DATETIME NOT NULL, 
	finished_at DATETIME, 
	CONSTRAINT pk_batches PRIMARY KEY (id), 
	CONSTRAINT fk_batches_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_batches_idempotency_key UNIQUE (idempotency_key)
);
CREATE TABLE catalog_offers (
	id VARCHAR NOT NULL, 
	provider VARCHAR NOT NULL, 
	offer TEXT NOT NULL, 
	listed BOOLEAN NOT NULL, 
	CONSTRAINT pk_catalog_offers PRIMARY KEY (id)
);
INSERT INTO "catalog_offers" VALUES('pkg_mww26sqcg92vskw1z0yxyfww','esimdatastore','{"code":"6415e0b4-21ad-43c4-9f97-ab675b0c3bb8","name":"Japan 5GB / 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":750,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}}',1);
INSERT INTO "catalog_offers" VALUES('pkg_4x5bzjvqvhbdda39g3gwm1dm','nxtl','{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR"}',1);
INSERT INTO "catalog_offers" VALUES('pkg_34h8yskdjece41cxhmvng4sw','esimfly','{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]}',1);
INSERT INTO "catalog_offers" VALUES('pkg_r7wwt9w95krdprxexpnm79p2','esimtech','{"code":"530","name":"Japan 5GB 30d","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"retail_price":{"minor":999,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}}',1);
CREATE TABLE catalog_syncs (
	provider VARCHAR NOT NULL, 
	synced_at DATETIME, 
	outdated BOOLEAN NOT NULL, 
	CONSTRAINT pk_catalog_syncs PRIMARY KEY (provider)
);
INSERT INTO "catalog_syncs" VALUES('esimdatastore','2026-12-20 03:34:13.705755',0);
INSERT INTO "catalog_syncs" VALUES('nxtl','2026-12-20 03:34:13.773917',0);
INSERT INTO "catalog_syncs" VALUES('esimfly','2026-12-20 03:34:13.787515',0);
INSERT INTO "catalog_syncs" VALUES('esimtech','2026-12-20 03:34:13.813180',0);
CREATE TABLE esims (
	id VARCHAR NOT NULL, 
	subscriber_id VARCHAR, 
	provider VARCHAR NOT NULL, 
	handle VARCHAR NOT NULL, 
	iccid VARCHAR NOT NULL, 
	provider_iccid VARCHAR NOT NULL, 
	nickname VARCHAR, 
	package TEXT, 
	lacks TEXT NOT NULL, 
	activation_code VARCHAR, 
	install_pin VARCHAR, 
	apn VARCHAR, 
	described BOOLEAN NOT NULL, 
	plan_status VARCHAR(32) NOT NULL, 
	status VARCHAR(32) NOT NULL, 
	causes TEXT NOT NULL, 
	suspended_for TEXT NOT NULL, 
	switching BOOLEAN NOT NULL, 
	switch_refusal VARCHAR(32), 
	switched_at DATETIME, 
	busy_with VARCHAR, 
	revision INTEGER NOT NULL, 
	revised_at DATETIME NOT NULL, 
	top_ups_read_at DATETIME, 
	imported BOOLEAN NOT NULL, 
	assigned_at DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_esims PRIMARY KEY (id), 
	CONSTRAINT fk_esims_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_esims_provider_handle UNIQUE (provider, handle)
);
INSERT INTO "esims" VALUES('esim_1k311n4xbxh2cq5myjtgkamm','sub_1k311n4j7w9yzzb77ppj7bc7','esimdatastore','301170c2-aaa7-4d0a-94ac-1e044fd6d19c','8999014034200000004','8999014034200000004',NULL,'{"id":"pkg_mww26sqcg92vskw1z0yxyfww","provider":"esimdatastore","offer":{"code":"6415e0b4-21ad-43c4-9f97-ab675b0c3bb8","name":"Japan 5GB / 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":750,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}},"price":{"minor":750,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','LPA:1$smdp.example.com$958E9DFC3FC1E94B54AA',NULL,NULL,1,'TERMINATED','TERMINATED','[]','[]',0,NULL,NULL,NULL,1,'2026-12-20 03:34:15.577399',NULL,0,NULL,'2026-12-20 03:34:14.693860');
INSERT INTO "esims" VALUES('esim_1k311n50mdxa35djn343d6gz','sub_1k311n4j7w9yzzb77ppj7bc7','esimfly','8999023667000000004','8999023667000000004','8999023667000000004',NULL,'{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":610,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','LPA:1$smdp.example.com$SANDBOX-E6B43EBE2D4A',NULL,NULL,1,'ACTIVE','ACTIVE','[]','[]',0,NULL,NULL,NULL,1,'2026-12-20 03:34:15.345625','2026-12-20 03:34:15.245693',0,NULL,'2026-12-20 03:34:14.800879');
INSERT INTO "esims" VALUES('esim_1k311n56sgzs9tfxfp2c3cwm','sub_1k311n4j7w9yzzb77ppj7bc7','nxtl','89990300000000009004','89990300000000009004','89990300000000009004',NULL,'{"id":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","offer":{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR"},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','LPA:1$smdp.example.com$NX-9249EC8F242717EA',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-20 03:34:15.002695',NULL,0,NULL,'2026-12-20 03:34:15.002700');
INSERT INTO "esims" VALUES('esim_1k311n5cd5ea3crzvc6ctr1e','sub_1k311n4j7w9yzzb77ppj7bc7','esimtech','1090','89990400000010901009','89990400000010901009',NULL,'{"id":"pkg_r7wwt9w95krdprxexpnm79p2","provider":"esimtech","offer":{"code":"530","name":"Japan 5GB 30d","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"retail_price":{"minor":999,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}},"price":{"minor":1099,"currency":"USD"},"rate":"1.10","markup_percent":"0"}','{"RECURRING":"This package does not renew."}','LPA:1$smdp.example.com$TEST-DFF9A5A9442F',NULL,NULL,1,'READY','SUSPENDED','["SUBSCRIBER"]','["SUBSCRIBER"]',0,NULL,'2026-12-20 03:34:15.673297',NULL,1,'2026-12-20 03:34:15.673305',NULL,0,NULL,'2026-12-20 03:34:15.186665');
CREATE TABLE events (
	id VARCHAR NOT NULL, 
	type VARCHAR NOT NULL, 
	subject_id VARCHAR NOT NULL, 
	data TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	dispatched BOOLEAN NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (id)
);
INSERT INTO "events" VALUES('evt_1k311n4ng9fkjx8f6chenmvm','wallet.credited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n4nag91a7p4nsxrb179","kind":"CREDIT","orderId":null,"amount":{"amount":"100.00","currency":"USD"},"balance":{"amount":"100.00","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.436176',0);
INSERT INTO "events" VALUES('evt_1k311n4qe4j0ped021yvpx6b','order.created','ord_1k311n4q5dchdzhcj0q99zvy','{"orderId":"ord_1k311n4q5dchdzhcj0q99zvy","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_mww26sqcg92vskw1z0yxyfww","provider":"esimdatastore","payment":"WALLET","price":{"amount":"7.50","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.499505',0);
INSERT INTO "events" VALUES('evt_1k311n4xghhm371t6z5cke6b','esim.created','esim_1k311n4xbxh2cq5myjtgkamm','{"esimId":"esim_1k311n4xbxh2cq5myjtgkamm","iccid":"8999014034200000004","provider":"esimdatastore","status":"READY","orderId":"ord_1k311n4q5dchdzhcj0q99zvy","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.698577',0);
INSERT INTO "events" VALUES('evt_1k311n4xne6rsvgr678k5dcp','order.completed','ord_1k311n4q5dchdzhcj0q99zvy','{"orderId":"ord_1k311n4q5dchdzhcj0q99zvy","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k311n4xbxh2cq5myjtgkamm","packageId":"pkg_mww26sqcg92vskw1z0yxyfww","provider":"esimdatastore","payment":"WALLET","price":{"amount":"7.50","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.703592',0);
INSERT INTO "events" VALUES('evt_1k311n4xwa622n0epddzbb8m','wallet.debited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n4xsws7xa21722p9427","kind":"ORDER","orderId":"ord_1k311n4q5dchdzhcj0q99zvy","amount":{"amount":"-7.50","currency":"USD"},"balance":{"amount":"92.50","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.710625',0);
INSERT INTO "events" VALUES('evt_1k311n4zn9sdkv0cd1vapv6e','order.created','ord_1k311n4zeb8nes2dtseqxs7w','{"orderId":"ord_1k311n4zeb8nes2dtseqxs7w","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"WALLET","price":{"amount":"6.10","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.768979',0);
INSERT INTO "events" VALUES('evt_1k311n50nx52cz2n15spbz3c','esim.created','esim_1k311n50mdxa35djn343d6gz','{"esimId":"esim_1k311n50mdxa35djn343d6gz","iccid":"8999023667000000004","provider":"esimfly","status":"READY","orderId":"ord_1k311n4zeb8nes2dtseqxs7w","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.802369',0);
INSERT INTO "events" VALUES('evt_1k311n50snv8v1y11y0c7jpm','order.completed','ord_1k311n4zeb8nes2dtseqxs7w','{"orderId":"ord_1k311n4zeb8nes2dtseqxs7w","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k311n50mdxa35djn343d6gz","packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"WALLET","price":{"amount":"6.10","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.806232',0);
INSERT INTO "events" VALUES('evt_1k311n50zjm0gz4hnkv92911','wallet.debited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n50x5k2tb88pdfvx6qp","kind":"ORDER","orderId":"ord_1k311n4zeb8nes2dtseqxs7w","amount":{"amount":"-6.10","currency":"USD"},"balance":{"amount":"86.40","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.812273',0);
INSERT INTO "events" VALUES('evt_1k311n531d4g2xcvgxp1w361','order.created','ord_1k311n52vdg1w5yfkepn4114','{"orderId":"ord_1k311n52vdg1w5yfkepn4114","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:14.879680',0);
INSERT INTO "events" VALUES('evt_1k311n56ttp9gcwbp15xavt9','esim.created','esim_1k311n56sgzs9tfxfp2c3cwm','{"esimId":"esim_1k311n56sgzs9tfxfp2c3cwm","iccid":"89990300000000009004","provider":"nxtl","status":"READY","orderId":"ord_1k311n52vdg1w5yfkepn4114","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.004013',0);
INSERT INTO "events" VALUES('evt_1k311n56xavh1q0maaach19a','order.completed','ord_1k311n52vdg1w5yfkepn4114','{"orderId":"ord_1k311n52vdg1w5yfkepn4114","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k311n56sgzs9tfxfp2c3cwm","packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.006578',0);
INSERT INTO "events" VALUES('evt_1k311n5728rbz6bf5pxb073w','wallet.debited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n5709re1fehgfd8qx0b","kind":"ORDER","orderId":"ord_1k311n52vdg1w5yfkepn4114","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"84.41","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.011627',0);
INSERT INTO "events" VALUES('evt_1k311n58aybar9tvsty3fr3g','order.created','ord_1k311n584wwvqjczzs8rzwnh','{"orderId":"ord_1k311n584wwvqjczzs8rzwnh","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_r7wwt9w95krdprxexpnm79p2","provider":"esimtech","payment":"WALLET","price":{"amount":"10.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.053287',0);
INSERT INTO "events" VALUES('evt_1k311n5ces7sz92cyaejmp78','esim.created','esim_1k311n5cd5ea3crzvc6ctr1e','{"esimId":"esim_1k311n5cd5ea3crzvc6ctr1e","iccid":"89990400000010901009","provider":"esimtech","status":"READY","orderId":"ord_1k311n584wwvqjczzs8rzwnh","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.188298',0);
INSERT INTO "events" VALUES('evt_1k311n5ck9w6y1gnb107my01','order.completed','ord_1k311n584wwvqjczzs8rzwnh','{"orderId":"ord_1k311n584wwvqjczzs8rzwnh","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k311n5cd5ea3crzvc6ctr1e","packageId":"pkg_r7wwt9w95krdprxexpnm79p2","provider":"esimtech","payment":"WALLET","price":{"amount":"10.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.192924',0);
INSERT INTO "events" VALUES('evt_1k311n5csnzedansj56n8fb6','wallet.debited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n5cq6g31y6zqyngg0n8","kind":"ORDER","orderId":"ord_1k311n584wwvqjczzs8rzwnh","amount":{"amount":"-10.99","currency":"USD"},"balance":{"amount":"73.42","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.199494',0);
INSERT INTO "events" VALUES('evt_1k311n5fppyj3sv60bt1e19s','order.created','ord_1k311n5f6m0jdgh97an711ga','{"orderId":"ord_1k311n5f6m0jdgh97an711ga","kind":"TOP_UP","status":"PENDING","esimId":"esim_1k311n50mdxa35djn343d6gz","packageId":"pkg_0f1wta3yrzs24kv4ezk61gh9","provider":"esimfly","payment":"WALLET","price":{"amount":"1.70","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.294721',0);
INSERT INTO "events" VALUES('evt_1k311n5hde8yzab1st645zav','order.completed','ord_1k311n5f6m0jdgh97an711ga','{"orderId":"ord_1k311n5f6m0jdgh97an711ga","kind":"TOP_UP","status":"COMPLETED","esimId":"esim_1k311n50mdxa35djn343d6gz","packageId":"pkg_0f1wta3yrzs24kv4ezk61gh9","provider":"esimfly","payment":"WALLET","price":{"amount":"1.70","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.350764',0);
INSERT INTO "events" VALUES('evt_1k311n5hm3brfxjcg39vskrj','wallet.debited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n5hhe8xtd7s06z7pgj7","kind":"ORDER","orderId":"ord_1k311n5f6m0jdgh97an711ga","amount":{"amount":"-1.70","currency":"USD"},"balance":{"amount":"71.72","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.357577',0);
INSERT INTO "events" VALUES('evt_1k311n5kf3czaywc06tbx893','refund.pending','ord_1k311n4q5dchdzhcj0q99zvy','{"orderId":"ord_1k311n4q5dchdzhcj0q99zvy","esimId":"esim_1k311n4xbxh2cq5myjtgkamm","status":"PENDING","payment":"WALLET","amount":{"amount":"7.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.417996',0);
INSERT INTO "events" VALUES('evt_1k311n5rc9hksg9869zxhe8e','esim.status_changed','esim_1k311n4xbxh2cq5myjtgkamm','{"esimId":"esim_1k311n4xbxh2cq5myjtgkamm","iccid":"8999014034200000004","provider":"esimdatastore","status":"TERMINATED","previousStatus":"READY","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.578964',0);
INSERT INTO "events" VALUES('evt_1k311n5rtxjvsje00gwxmr05','refund.completed','ord_1k311n4q5dchdzhcj0q99zvy','{"orderId":"ord_1k311n4q5dchdzhcj0q99zvy","esimId":"esim_1k311n4xbxh2cq5myjtgkamm","status":"COMPLETED","payment":"WALLET","amount":{"amount":"7.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.593944',0);
INSERT INTO "events" VALUES('evt_1k311n5rz2eh9dygyr23jeqd','wallet.credited','wal_1k311n4jcxg5x94ctnzzvxqa','{"walletId":"wal_1k311n4jcxg5x94ctnzzvxqa","transactionId":"txn_1k311n5rw5qxcrx7zzsw7jf2","kind":"REFUND","orderId":"ord_1k311n4q5dchdzhcj0q99zvy","amount":{"amount":"7.00","currency":"USD"},"balance":{"amount":"78.72","currency":"USD"},"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.598187',0);
INSERT INTO "events" VALUES('evt_1k311n5vbrkeke9mg42r0qfz','esim.status_changed','esim_1k311n5cd5ea3crzvc6ctr1e','{"esimId":"esim_1k311n5cd5ea3crzvc6ctr1e","iccid":"89990400000010901009","provider":"esimtech","status":"SUSPENDED","previousStatus":"READY","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.676727',0);
INSERT INTO "events" VALUES('evt_1k311n5wsfar8k5c53ts6f0p','order.created','ord_1k311n5wk7g5y80t1ns4gsqv','{"orderId":"ord_1k311n5wk7g5y80t1ns4gsqv","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"WALLET","price":{"amount":"6.10","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.723530',0);
INSERT INTO "events" VALUES('evt_1k311n5xtt4kbsh5d4azqtrf','order.failed','ord_1k311n5wk7g5y80t1ns4gsqv','{"orderId":"ord_1k311n5wk7g5y80t1ns4gsqv","kind":"PURCHASE","status":"FAILED","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"WALLET","price":{"amount":"6.10","currency":"USD"},"failureCode":"PROVIDER_UNAVAILABLE","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.757669',0);
INSERT INTO "events" VALUES('evt_1k311n5zpwmp2s8adwyggc1x','esim.status_changed','esim_1k311n50mdxa35djn343d6gz','{"esimId":"esim_1k311n50mdxa35djn343d6gz","iccid":"8999023667000000004","provider":"esimfly","status":"ACTIVE","previousStatus":"READY","subscriberId":"sub_1k311n4j7w9yzzb77ppj7bc7"}','2026-12-20 03:34:15.819190',0);
CREATE TABLE hidden_packages (
	package_id VARCHAR NOT NULL, 
	CONSTRAINT pk_hidden_packages PRIMARY KEY (package_id)
);
CREATE TABLE holds (
	order_id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	amount_minor BIGINT NOT NULL, 
	CONSTRAINT pk_holds PRIMARY KEY (order_id), 
	CONSTRAINT fk_holds_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT fk_holds_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
CREATE TABLE incoming_events (
	id VARCHAR NOT NULL, 
	provider VARCHAR NOT NULL, 
	hint TEXT NOT NULL, 
	received_at DATETIME NOT NULL, 
	handled_at DATETIME, 
	CONSTRAINT pk_incoming_events PRIMARY KEY (id)
);
CREATE TABLE jobs (
	kind VARCHAR NOT NULL, 
	"key" VARCHAR NOT NULL, 
	run_at DATETIME NOT NULL, 
	token VARCHAR, 
	urgent BOOLEAN NOT NULL, 
	woken BOOLEAN NOT NULL, 
	failures INTEGER NOT NULL, 
	CONSTRAINT pk_jobs PRIMARY KEY (kind, "key")
);
INSERT INTO "jobs" VALUES('alerts.watch','all','2026-12-20 03:34:45.929021',NULL,0,0,0);
INSERT INTO "jobs" VALUES('catalog.sync','esimdatastore','2026-12-20 09:34:13.733225',NULL,0,0,0);
INSERT INTO "jobs" VALUES('catalog.sync','esimfly','2026-12-20 09:34:13.812325',NULL,0,0,0);
INSERT INTO "jobs" VALUES('catalog.sync','esimtech','2026-12-20 09:34:13.835633',NULL,0,0,0);
INSERT INTO "jobs" VALUES('catalog.sync','nxtl','2026-12-20 09:34:13.796101',NULL,0,0,0);
INSERT INTO "jobs" VALUES('housekeeping','all','2026-12-20 04:34:14.411592',NULL,0,0,0);
INSERT INTO "jobs" VALUES('metering.book','nxtl','2026-12-20 03:35:14.376617',NULL,0,0,0);
INSERT INTO "jobs" VALUES('metering.poll','nxtl','2026-12-20 03:35:14.404124',NULL,0,0,0);
INSERT INTO "jobs" VALUES('webhook.dispatch','all','2026-12-20 03:34:44.308338',NULL,0,0,0);
CREATE TABLE last_readings (
	esim_id VARCHAR NOT NULL, 
	reading TEXT NOT NULL, 
	revision INTEGER NOT NULL, 
	fetched_at DATETIME NOT NULL, 
	remaining_bytes BIGINT, 
	expires_at DATETIME, 
	CONSTRAINT pk_last_readings PRIMARY KEY (esim_id), 
	CONSTRAINT fk_last_readings_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id)
);
INSERT INTO "last_readings" VALUES('esim_1k311n4xbxh2cq5myjtgkamm','{"allowance":"LIMITED","total_bytes":5368709120,"status":"TERMINATED"}',1,'2026-12-20 03:34:15.796225',5368709120,NULL);
INSERT INTO "last_readings" VALUES('esim_1k311n50mdxa35djn343d6gz','{"allowance":"LIMITED","used_bytes":3221225472,"total_bytes":6442450944,"activated_at":"2026-12-20T03:34:15.777000Z","expires_at":"2027-01-26T03:34:15.777000Z","status":"ACTIVE","install_state":"ENABLED"}',1,'2026-12-20 03:34:15.813866',3221225472,'2027-01-26 03:34:15.777000');
INSERT INTO "last_readings" VALUES('esim_1k311n56sgzs9tfxfp2c3cwm','{"allowance":"PAY_AS_YOU_GO","status":"READY","suspended":false,"tier":"cheapest"}',0,'2026-12-20 03:34:15.839056',NULL,NULL);
INSERT INTO "last_readings" VALUES('esim_1k311n5cd5ea3crzvc6ctr1e','{"allowance":"LIMITED","used_bytes":0,"total_bytes":5368709120,"activated_at":"2026-12-20T03:34:15Z","expires_at":"2027-01-19T03:34:15Z","status":"READY","suspended":true,"packages":[{"reference":"9004","name":"Japan 5GB 30d","state":"ACTIVE","allowance":"LIMITED","used_bytes":0,"total_bytes":5368709120,"activated_at":"2026-12-20T03:34:15Z","expires_at":"2027-01-19T03:34:15Z"}]}',1,'2026-12-20 03:34:15.859361',5368709120,'2027-01-19 03:34:15.000000');
CREATE TABLE ledger_entries (
	id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	"key" VARCHAR NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	amount_minor BIGINT NOT NULL, 
	currency VARCHAR NOT NULL, 
	description VARCHAR NOT NULL, 
	order_id VARCHAR, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_ledger_entries PRIMARY KEY (id), 
	CONSTRAINT fk_ledger_entries_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT fk_ledger_entries_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_ledger_entries_subscriber_id_key UNIQUE (subscriber_id, "key")
);
INSERT INTO "ledger_entries" VALUES('txn_1k311n4nag91a7p4nsxrb179','sub_1k311n4j7w9yzzb77ppj7bc7','operator:1fcdbabd-94b4-477f-a0c9-ddc9033ff2c9','CREDIT',10000,'USD','Credit',NULL,'2026-12-20 03:34:14.430260');
INSERT INTO "ledger_entries" VALUES('txn_1k311n4xsws7xa21722p9427','sub_1k311n4j7w9yzzb77ppj7bc7','order:ord_1k311n4q5dchdzhcj0q99zvy','ORDER',-750,'USD','Japan 5GB / 30 Days','ord_1k311n4q5dchdzhcj0q99zvy','2026-12-20 03:34:14.699838');
INSERT INTO "ledger_entries" VALUES('txn_1k311n50x5k2tb88pdfvx6qp','sub_1k311n4j7w9yzzb77ppj7bc7','order:ord_1k311n4zeb8nes2dtseqxs7w','ORDER',-610,'USD','Japan 5 GB 30 Days','ord_1k311n4zeb8nes2dtseqxs7w','2026-12-20 03:34:14.804235');
INSERT INTO "ledger_entries" VALUES('txn_1k311n5709re1fehgfd8qx0b','sub_1k311n4j7w9yzzb77ppj7bc7','order:ord_1k311n52vdg1w5yfkepn4114','ORDER',-199,'USD','Pay as you go','ord_1k311n52vdg1w5yfkepn4114','2026-12-20 03:34:15.004870');
INSERT INTO "ledger_entries" VALUES('txn_1k311n5cq6g31y6zqyngg0n8','sub_1k311n4j7w9yzzb77ppj7bc7','order:ord_1k311n584wwvqjczzs8rzwnh','ORDER',-1099,'USD','Japan 5GB 30d','ord_1k311n584wwvqjczzs8rzwnh','2026-12-20 03:34:15.189344');
INSERT INTO "ledger_entries" VALUES('txn_1k311n5hhe8xtd7s06z7pgj7','sub_1k311n4j7w9yzzb77ppj7bc7','order:ord_1k311n5f6m0jdgh97an711ga','ORDER',-170,'USD','Japan 1 GB 7 Days','ord_1k311n5f6m0jdgh97an711ga','2026-12-20 03:34:15.348591');
INSERT INTO "ledger_entries" VALUES('txn_1k311n5rw5qxcrx7zzsw7jf2','sub_1k311n4j7w9yzzb77ppj7bc7','refund:ord_1k311n4q5dchdzhcj0q99zvy','REFUND',700,'USD','Refund: Japan 5GB / 30 Days','ord_1k311n4q5dchdzhcj0q99zvy','2026-12-20 03:34:15.580099');
CREATE TABLE markup_rules (
	scope VARCHAR(32) NOT NULL, 
	target VARCHAR NOT NULL, 
	percent TEXT NOT NULL, 
	CONSTRAINT pk_markup_rules PRIMARY KEY (scope, target)
);
INSERT INTO "markup_rules" VALUES('COUNTRY','JP','"12.5"');
CREATE TABLE orders (
	id VARCHAR NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	status VARCHAR(32) NOT NULL, 
	subscriber_id VARCHAR, 
	esim_id VARCHAR, 
	idempotency_key VARCHAR, 
	fingerprint VARCHAR, 
	imported BOOLEAN NOT NULL, 
	provider VARCHAR NOT NULL, 
	package TEXT, 
	offer_id VARCHAR, 
	package_name VARCHAR, 
	fallbacks TEXT NOT NULL, 
	reference VARCHAR, 
	payment VARCHAR(32) NOT NULL, 
	price_minor BIGINT NOT NULL, 
	currency VARCHAR NOT NULL, 
	cost_minor BIGINT, 
	kept_fee_minor BIGINT NOT NULL, 
	cost_currency VARCHAR, 
	booked_cost_minor BIGINT, 
	failure TEXT, 
	created_at DATETIME NOT NULL, 
	settled_at DATETIME, 
	CONSTRAINT pk_orders PRIMARY KEY (id), 
	CONSTRAINT fk_orders_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_orders_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_orders_provider_reference UNIQUE (provider, reference), 
	CONSTRAINT uq_orders_subscriber_id_idempotency_key UNIQUE (subscriber_id, idempotency_key)
);
INSERT INTO "orders" VALUES('ord_1k311n4q5dchdzhcj0q99zvy','PURCHASE','COMPLETED','sub_1k311n4j7w9yzzb77ppj7bc7','esim_1k311n4xbxh2cq5myjtgkamm','0fdd3f5d-37f2-4df5-b9aa-36a89869a22c','e44522e238e4dafba17a2d24369cdd8912db2fbe8f7a05e6f390384ba2b570f5',0,'esimdatastore','{"id":"pkg_mww26sqcg92vskw1z0yxyfww","provider":"esimdatastore","offer":{"code":"6415e0b4-21ad-43c4-9f97-ab675b0c3bb8","name":"Japan 5GB / 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":750,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}},"price":{"minor":750,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_mww26sqcg92vskw1z0yxyfww','Japan 5GB / 30 Days','[]','f3084ac7-0c38-48ea-939e-7ae8c552d556','WALLET',750,'USD',750,50,'USD',750,NULL,'2026-12-20 03:34:14.490572','2026-12-20 03:34:14.699838');
INSERT INTO "orders" VALUES('ord_1k311n4zeb8nes2dtseqxs7w','PURCHASE','COMPLETED','sub_1k311n4j7w9yzzb77ppj7bc7','esim_1k311n50mdxa35djn343d6gz','1adc773a-cbfa-4125-97fd-2eadc9967b63','625ce4daa2be7e8152f8fab882b7786bc58b24a8f9725cec7cfdbb94e649f189',0,'esimfly','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":610,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_34h8yskdjece41cxhmvng4sw','Japan 5 GB 30 Days','[]','order_1797737654794_00004','WALLET',610,'USD',610,0,'USD',610,NULL,'2026-12-20 03:34:14.761865','2026-12-20 03:34:14.804235');
INSERT INTO "orders" VALUES('ord_1k311n52vdg1w5yfkepn4114','PURCHASE','COMPLETED','sub_1k311n4j7w9yzzb77ppj7bc7','esim_1k311n56sgzs9tfxfp2c3cwm','af76cdbe-6bae-435c-97dd-b99cd4d07932','0d4b7b7f4abb1782e5a4692e31065a394584eb7bc7373d2ab0f7fae7df81026f',0,'nxtl','{"id":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","offer":{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR"},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_4x5bzjvqvhbdda39g3gwm1dm','Pay as you go','[]','89990300000000009004','WALLET',199,'USD',199,0,'USD',199,NULL,'2026-12-20 03:34:14.873560','2026-12-20 03:34:15.004870');
INSERT INTO "orders" VALUES('ord_1k311n584wwvqjczzs8rzwnh','PURCHASE','COMPLETED','sub_1k311n4j7w9yzzb77ppj7bc7','esim_1k311n5cd5ea3crzvc6ctr1e','6ad16718-461d-44fc-962d-fdd7adab3bcf','f0903dc3bc23c06a4420dacf6fd67c94f6930fc677e92d746b041e6a4be37ded',0,'esimtech','{"id":"pkg_r7wwt9w95krdprxexpnm79p2","provider":"esimtech","offer":{"code":"530","name":"Japan 5GB 30d","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"retail_price":{"minor":999,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}},"price":{"minor":1099,"currency":"USD"},"rate":"1.10","markup_percent":"0"}','pkg_r7wwt9w95krdprxexpnm79p2','Japan 5GB 30d','[]','9004','WALLET',1099,'USD',NULL,0,NULL,NULL,NULL,'2026-12-20 03:34:15.047101','2026-12-20 03:34:15.189344');
INSERT INTO "orders" VALUES('ord_1k311n5f6m0jdgh97an711ga','TOP_UP','COMPLETED','sub_1k311n4j7w9yzzb77ppj7bc7','esim_1k311n50mdxa35djn343d6gz','4e18f7dc-2cf5-4ca1-99e9-353c84990cae','48c5dcd16b8427860764e7ae793981fb74f709094f5ed10f4f2f70fcc327fdee',0,'esimfly','{"id":"pkg_0f1wta3yrzs24kv4ezk61gh9","provider":"esimfly","offer":{"code":"9000246","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"}},"price":{"minor":170,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_94v6m5dvdjprkp5p79084w17','Japan 1 GB 7 Days','[]','topup_1797737655334_00005','WALLET',170,'USD',170,0,'USD',170,NULL,'2026-12-20 03:34:15.278241','2026-12-20 03:34:15.348591');
INSERT INTO "orders" VALUES('ord_1k311n5wk7g5y80t1ns4gsqv','PURCHASE','FAILED','sub_1k311n4j7w9yzzb77ppj7bc7',NULL,'d394bdec-de3a-4b99-8ba8-f041c259c3e6','625ce4daa2be7e8152f8fab882b7786bc58b24a8f9725cec7cfdbb94e649f189',0,'esimfly','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":610,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_34h8yskdjece41cxhmvng4sw','Japan 5 GB 30 Days','[]',NULL,'WALLET',610,'USD',610,0,'USD',NULL,'{"code":"PROVIDER_UNAVAILABLE","message":"The provider cannot do this right now."}','2026-12-20 03:34:15.717150','2026-12-20 03:34:15.754650');
CREATE TABLE provider_writes (
	id VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	provider VARCHAR NOT NULL, 
	"key" VARCHAR NOT NULL, 
	phase VARCHAR(32) NOT NULL, 
	version INTEGER NOT NULL, 
	notes TEXT NOT NULL, 
	reference VARCHAR, 
	sent_at DATETIME, 
	ever_unknown BOOLEAN NOT NULL, 
	since DATETIME NOT NULL, 
	steps INTEGER NOT NULL, 
	rebuffs INTEGER NOT NULL, 
	review_reason VARCHAR, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_provider_writes PRIMARY KEY (id), 
	CONSTRAINT fk_provider_writes_order_id FOREIGN KEY(order_id) REFERENCES orders (id)
);
CREATE TABLE refunds (
	id VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	status VARCHAR(32) NOT NULL, 
	by_operator BOOLEAN NOT NULL, 
	reason VARCHAR, 
	amount_minor BIGINT NOT NULL, 
	currency VARCHAR NOT NULL, 
	credit_minor BIGINT, 
	credit_currency VARCHAR, 
	booked_credit_minor BIGINT, 
	failure TEXT, 
	requested_at DATETIME NOT NULL, 
	settled_at DATETIME, 
	CONSTRAINT pk_refunds PRIMARY KEY (id), 
	CONSTRAINT fk_refunds_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT uq_refunds_order_id UNIQUE (order_id)
);
INSERT INTO "refunds" VALUES('ref_1k311n5kabpz677bnq8en4bq','ord_1k311n4q5dchdzhcj0q99zvy','COMPLETED',0,NULL,700,'USD',700,'USD',700,NULL,'2026-12-20 03:34:15.413148','2026-12-20 03:34:15.580099');
CREATE TABLE renewals (
	provider VARCHAR NOT NULL, 
	reference VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	booked_at DATETIME NOT NULL, 
	CONSTRAINT pk_renewals PRIMARY KEY (provider, reference), 
	CONSTRAINT fk_renewals_order_id FOREIGN KEY(order_id) REFERENCES orders (id)
);
CREATE TABLE state (
	name VARCHAR NOT NULL, 
	value VARCHAR, 
	CONSTRAINT pk_state PRIMARY KEY (name)
);
INSERT INTO "state" VALUES('catalog.version','ec2f50eef8397173');
INSERT INTO "state" VALUES('metering.cursor.nxtl','1003');
CREATE TABLE stock_claims (
	provider VARCHAR NOT NULL, 
	handle VARCHAR NOT NULL, 
	iccid VARCHAR NOT NULL, 
	order_id VARCHAR, 
	CONSTRAINT pk_stock_claims PRIMARY KEY (provider, handle), 
	CONSTRAINT fk_stock_claims_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT uq_stock_claims_order_id UNIQUE (order_id)
);
INSERT INTO "stock_claims" VALUES('esimtech','1090','89990400000010901009','ord_1k311n584wwvqjczzs8rzwnh');
CREATE TABLE subscribers (
	id VARCHAR NOT NULL, 
	external_id VARCHAR, 
	name VARCHAR, 
	email VARCHAR, 
	created_at DATETIME NOT NULL, 
	erased_at DATETIME, 
	CONSTRAINT pk_subscribers PRIMARY KEY (id), 
	CONSTRAINT uq_subscribers_external_id UNIQUE (external_id)
);
INSERT INTO "subscribers" VALUES('sub_1k311n4j7w9yzzb77ppj7bc7','sample','Sample Subscriber',NULL,'2026-12-20 03:34:14.329263',NULL);
CREATE TABLE top_up_offers (
	id VARCHAR NOT NULL, 
	esim_id VARCHAR NOT NULL, 
	offer TEXT NOT NULL, 
	CONSTRAINT pk_top_up_offers PRIMARY KEY (id), 
	CONSTRAINT fk_top_up_offers_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id)
);
INSERT INTO "top_up_offers" VALUES('pkg_0f1wta3yrzs24kv4ezk61gh9','esim_1k311n50mdxa35djn343d6gz','{"code":"9000246","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"cost":{"minor":170,"currency":"USD"}}');
INSERT INTO "top_up_offers" VALUES('pkg_8gjj4gybyb7jknw42e31dg6h','esim_1k311n50mdxa35djn343d6gz','{"code":"9000247","name":"Japan 3 GB 15 Days","allowance":"LIMITED","data_bytes":3221225472,"validity_days":15,"cost":{"minor":390,"currency":"USD"}}');
INSERT INTO "top_up_offers" VALUES('pkg_h7k57kz1kz1f0vd67tysc76e','esim_1k311n50mdxa35djn343d6gz','{"code":"9000248","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"cost":{"minor":610,"currency":"USD"}}');
CREATE TABLE usage_charges (
	provider VARCHAR NOT NULL, 
	charge_id VARCHAR NOT NULL, 
	iccid VARCHAR NOT NULL, 
	cost TEXT NOT NULL, 
	cost_currency VARCHAR, 
	used_bytes BIGINT, 
	country VARCHAR, 
	used_at DATETIME NOT NULL, 
	state VARCHAR(32) NOT NULL, 
	esim_id VARCHAR, 
	subscriber_id VARCHAR, 
	rate TEXT, 
	price_minor BIGINT, 
	booked_cost_minor BIGINT, 
	booked_at DATETIME, 
	CONSTRAINT pk_usage_charges PRIMARY KEY (provider, charge_id), 
	CONSTRAINT fk_usage_charges_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_usage_charges_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
INSERT INTO "usage_charges" VALUES('nxtl','1001','89990300000000009001','"0.4097"','EUR',483393536,'SG','2026-12-15 17:34:13.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "usage_charges" VALUES('nxtl','1002','89990300000000009002','"1.7377"','EUR',706740224,'AE','2026-12-18 20:34:13.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "usage_charges" VALUES('nxtl','1003','89990300000000009003','"0.4975"','EUR',834666496,'ES','2026-12-16 03:34:13.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE wallets (
	id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	currency VARCHAR NOT NULL, 
	balance_minor BIGINT NOT NULL, 
	held_minor BIGINT NOT NULL, 
	updated_at DATETIME NOT NULL, 
	CONSTRAINT pk_wallets PRIMARY KEY (id), 
	CONSTRAINT ck_wallets_held CHECK (held_minor >= 0), 
	CONSTRAINT fk_wallets_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_wallets_subscriber_id UNIQUE (subscriber_id)
);
INSERT INTO "wallets" VALUES('wal_1k311n4jcxg5x94ctnzzvxqa','sub_1k311n4j7w9yzzb77ppj7bc7','USD',7872,0,'2026-12-20 03:34:15.760538');
CREATE TABLE webhook_deliveries (
	id VARCHAR NOT NULL, 
	endpoint_id VARCHAR NOT NULL, 
	event_id VARCHAR NOT NULL, 
	event_type VARCHAR NOT NULL, 
	body VARCHAR NOT NULL, 
	status VARCHAR(32) NOT NULL, 
	attempts INTEGER NOT NULL, 
	response_status INTEGER, 
	error VARCHAR, 
	last_attempt_at DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_webhook_deliveries PRIMARY KEY (id), 
	CONSTRAINT fk_webhook_deliveries_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES webhook_endpoints (id) ON DELETE CASCADE
);
CREATE TABLE webhook_endpoints (
	id VARCHAR NOT NULL, 
	url VARCHAR NOT NULL, 
	event_types TEXT NOT NULL, 
	enabled BOOLEAN NOT NULL, 
	secret VARCHAR NOT NULL, 
	previous_secret VARCHAR, 
	previous_secret_until DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_webhook_endpoints PRIMARY KEY (id)
);
CREATE INDEX ix_attempts_write_id_id ON attempts (write_id, id);
CREATE INDEX ix_audit_entries_action_id ON audit_entries (action, id);
CREATE INDEX ix_audit_entries_actor_id ON audit_entries (actor, id);
CREATE INDEX ix_catalog_offers_provider ON catalog_offers (provider);
CREATE INDEX ix_events_created_at ON events (created_at);
CREATE INDEX ix_events_dispatched ON events (dispatched);
CREATE INDEX ix_incoming_events_received_at ON incoming_events (received_at);
CREATE INDEX ix_jobs_run_at ON jobs (run_at);
CREATE INDEX ix_subscribers_erased_at ON subscribers (erased_at);
CREATE INDEX ix_esims_iccid ON esims (iccid);
CREATE INDEX ix_esims_provider_id ON esims (provider, id);
CREATE INDEX ix_esims_status_id ON esims (status, id);
CREATE INDEX ix_esims_subscriber_id_id ON esims (subscriber_id, id);
CREATE INDEX ix_webhook_deliveries_created_at ON webhook_deliveries (created_at);
CREATE INDEX ix_webhook_deliveries_endpoint_id_id ON webhook_deliveries (endpoint_id, id);
CREATE INDEX ix_last_readings_fetched_at ON last_readings (fetched_at);
CREATE INDEX ix_orders_esim_id_id ON orders (esim_id, id);
CREATE INDEX ix_orders_kind_id ON orders (kind, id);
CREATE INDEX ix_orders_provider_id ON orders (provider, id);
CREATE INDEX ix_orders_settled_at ON orders (settled_at);
CREATE INDEX ix_orders_status_id ON orders (status, id);
CREATE INDEX ix_orders_subscriber_id_id ON orders (subscriber_id, id);
CREATE INDEX ix_top_up_offers_esim_id ON top_up_offers (esim_id);
CREATE INDEX ix_usage_charges_booked_at ON usage_charges (booked_at);
CREATE INDEX ix_usage_charges_state_provider_iccid ON usage_charges (state, provider, iccid);
CREATE INDEX ix_alerts_rule_id_subscriber_id ON alerts (rule_id, subscriber_id);
CREATE INDEX ix_batch_rows_batch_id_id ON batch_rows (batch_id, id);
CREATE INDEX ix_holds_subscriber_id ON holds (subscriber_id);
CREATE INDEX ix_ledger_entries_created_at ON ledger_entries (created_at);
CREATE INDEX ix_ledger_entries_order_id ON ledger_entries (order_id);
CREATE INDEX ix_ledger_entries_subscriber_id_id ON ledger_entries (subscriber_id, id);
CREATE INDEX ix_refunds_settled_at ON refunds (settled_at);
CREATE INDEX ix_refunds_status_order_id ON refunds (status, order_id);
CREATE INDEX ix_renewals_booked_at ON renewals (booked_at);
COMMIT;
