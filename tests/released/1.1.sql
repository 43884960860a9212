PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO alembic_version VALUES('0007');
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
INSERT INTO attempts VALUES('att_1k33rtdh03h3dzn0sx084d62','ord_1k33rtdgdsd1pw8rwa65wwr1','esimdatastore','3a6df0c1-0314-4f85-bb15-3ace3432af9b','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /orders","status":201,"reply":{"id":"f3084ac7-0c38-48ea-939e-7ae8c552d556","planId":"26e85b9f-24f2-4c7d-8402-489f3448726b","iccid":null,"operationType":"NEW","status":"PENDING","subscriptionStatus":"PENDING","planPrice":"2.04","provisioningFee":"0.50","salePrice":"2.54","createdAt":"2026-12-21T05:34:07.043Z"}}]','2026-12-21 05:34:07.036553');
INSERT INTO attempts VALUES('att_1k33rtdp1xh8cvftspgcx3ja','ord_1k33rtdgdsd1pw8rwa65wwr1','esimdatastore','3a6df0c1-0314-4f85-bb15-3ace3432af9b','POLL','DONE',NULL,'[{"endpoint":"GET /esims/{id}","status":200,"reply":null}]','2026-12-21 05:34:07.202245');
INSERT INTO attempts VALUES('att_1k33rtdt4vghrxyvtcn4j4bg','ord_1k33rtdswx1wa5pam4ttsaq5','esimfly','81a86686-f739-418b-9598-fbf105df0550','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1797831247339_00004","esimId":7004,"packageName":"Japan 1 GB 7 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.14","newBalance":"49998.30","processing_time_ms":5,"amount":"1.70","final_price":"1.70","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000004","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007004","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007004","unlimited":false,"total_volume":1073741824,"total_duration":7,"expired_time":"2027-06-19T05:34:07.339Z"}]}}]','2026-12-21 05:34:07.336321');
INSERT INTO attempts VALUES('att_1k33rtdwwk1esr1k5gy7vcx4','ord_1k33rtdw7yjr8a6wy7sj0k6a','nxtl','d4b9afb9-1b43-4123-86c3-396adcdbe7ad','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /esims/estimate","status":200,"reply":null},{"endpoint":"POST /esims","status":202,"reply":{"job_id":4401}}]','2026-12-21 05:34:07.426166');
INSERT INTO attempts VALUES('att_1k33rte1q4h3y5cp8gesyp97','ord_1k33rtdw7yjr8a6wy7sj0k6a','nxtl','d4b9afb9-1b43-4123-86c3-396adcdbe7ad','POLL','DONE',NULL,'[{"endpoint":"GET /jobs/{id}","status":200,"reply":null}]','2026-12-21 05:34:07.584415');
INSERT INTO attempts VALUES('att_1k33rte5mmcde8dz5tvwxv0f','ord_1k33rte2s63cg13dhnjb7sgk','esimtech','8b75c1b7-5f9a-460c-a8ca-4c518765f2ef','SEND','DONE',NULL,'[{"endpoint":"esimStatusPerAccount","status":200,"reply":null},{"endpoint":"listSubscriber","status":200,"reply":null},{"endpoint":"getSingleSubscriber","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"affectPackageToSubscriber","status":200,"reply":{"status":{"code":0,"msg":"OK"},"affectPackageToSubscriber":{"iccid":"89990400000013931003","smdpServer":"smdp.example.com","activationCode":"[hidden]","urlQrCode":"[hidden]","subscriberId":1393,"esimId":50001393,"userSimName":"Sandbox_1393","subsPackageId":9004}}}]','2026-12-21 05:34:07.712937');
INSERT INTO attempts VALUES('att_1k33rte74krtw8avfjxv83jt','ord_1k33rte6sv31enpkpz613aff','airalo','7011dd18-39d5-4a93-9320-3420dfaba39b','SEND','DONE',NULL,'[{"endpoint":"POST /orders","status":200,"reply":{"data":{"id":1010,"code":"20261221-001010","currency":"USD","package_id":"japan-link-7days-1gb","quantity":1,"type":"sim","description":"7011dd18-39d5-4a93-9320-3420dfaba39b","esim_type":"Prepaid","validity":7,"package":"Japan Link-1 GB - 7 Days","data":"1 GB","price":"4.5","created_at":"2026-12-21 05:34:07","manual_installation":"<p>Enter the address and the code.</p>","qrcode_installation":"[hidden]","installation_guides":{"en":"https://help.airalo.example/install"},"voice":null,"text":null,"pricing_model":"net_pricing","net_price":"2.90","sims":[{"id":1011,"created_at":"2026-12-21 05:34:07","iccid":"8999050000000001011","lpa":"[hidden]","imsis":null,"matching_id":"[hidden]","qrcode":"[hidden]","qrcode_url":"[hidden]","airalo_code":null,"apn_type":"manual","apn_value":"globaldata","apn":{"ios":{"apn_type":"automatic","apn_value":"globaldata"},"android":{"apn_type":"manual","apn_value":"globaldata"}},"is_roaming":true,"confirmation_code":null,"msisdn":null,"direct_apple_installation_url":"[hidden]"}]},"meta":{"message":"success"}}}]','2026-12-21 05:34:07.762063');
INSERT INTO attempts VALUES('att_1k33rtea4tw5ft4gvjr04v5b','ord_1k33rte903n0swptz5y0qff6','esimaccess','91ac93f7-3969-4a20-a49b-eb8d66afbf67','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /package/list","status":200,"reply":null},{"endpoint":"POST /esim/order","status":200,"reply":{"success":true,"errorCode":null,"errorMsg":null,"obj":{"orderNo":"B26122100000007","transactionId":"91ac93f7-3969-4a20-a49b-eb8d66afbf67"}}}]','2026-12-21 05:34:07.860610');
INSERT INTO attempts VALUES('att_1k33rteebr4dagxjd5egpcxy','ord_1k33rte903n0swptz5y0qff6','esimaccess','91ac93f7-3969-4a20-a49b-eb8d66afbf67','POLL','DONE',NULL,'[{"endpoint":"POST /esim/query","status":200,"reply":null}]','2026-12-21 05:34:07.998751');
INSERT INTO attempts VALUES('att_1k33rtek3zpvk5p1zx6jscwb','ord_1k33rtehet3y1m77xvnnjecm','esimgo','056ec446-9e6a-4f97-a510-8c9f074a86aa','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /orders (validate)","status":200,"reply":null},{"endpoint":"POST /orders","status":200,"reply":{"order":[{"type":"bundle","item":"esim_1GB_7D_JP_V2","quantity":1,"AllowReassign":false,"subTotal":"1.85","pricePerUnit":"1.85","esims":[{"iccid":"8999070000000000004","matchingId":"[hidden]","smdpAddress":"smdp.example.com"}],"iccids":["8999070000000000004"]}],"total":"1.85","currency":"USD","createdDate":"2026-12-21T05:34:08.159426000Z","assigned":true,"status":"completed","statusMessage":"1 eSIMs assigned","orderReference":"15f0a7f2-b0ff-4778-911f-ebc454ca3c0a","sourceIP":"127.0.0.1"}}]','2026-12-21 05:34:08.154645');
INSERT INTO attempts VALUES('att_1k33rtemwmevw7f9bxvsxc2v','ord_1k33rtehet3y1m77xvnnjecm','esimgo','056ec446-9e6a-4f97-a510-8c9f074a86aa','POLL','DONE',NULL,'[{"endpoint":"GET /esims/{iccid}","status":200,"reply":null},{"endpoint":"PUT /esims","status":200,"reply":{"status":"success"}}]','2026-12-21 05:34:08.212651');
INSERT INTO attempts VALUES('att_1k33rtergmza945an4qjc180','ord_1k33rteqmy32q1x66axjcb2m','esimfly','c2698455-2107-4cb0-b1c3-82c1220c857a','SEND','DONE',NULL,'[{"endpoint":"POST /topup/order","status":200,"reply":{"success":true,"message":"Top-up applied","orderReference":"topup_1797831248335_00005","iccid":"8999023667000000004","packageName":"Japan 1 GB 7 Days","status":"completed","amount":"1.70","currency":"USD","profit":"0.14","newBalance":"49996.60","processing_time_ms":5,"esimData":{"newTotalVolumeGB":"2.0","newRemainingVolumeGB":"1.9","expiredTime":"January 4, 2027 at 05:34 AM"}}}]','2026-12-21 05:34:08.331450');
INSERT INTO attempts VALUES('att_1k33rtf18jjnqx91955q73fe','ref_1k33rtev0c9ccypj55mtjhc2','esimtech','0ec9402c-8092-4487-b1e1-ff328c97b724','SEND','ACCEPTED',NULL,'[{"endpoint":"getSingleSubscriber","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"modifySubscriberPrepaidPackageStatus","status":200,"reply":{"status":{"code":0,"msg":"OK"}}}]','2026-12-21 05:34:08.618096');
INSERT INTO attempts VALUES('att_1k33rtf39y53gvkby8xjxjjj','ref_1k33rtev0c9ccypj55mtjhc2','esimtech','0ec9402c-8092-4487-b1e1-ff328c97b724','POLL','DONE',NULL,'[{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"subscriberUsageOverPeriod","status":200,"reply":null},{"endpoint":"deleteSubscriberPackage","status":200,"reply":{"status":{"code":0,"msg":"OK"}}}]','2026-12-21 05:34:08.685022');
INSERT INTO attempts VALUES('att_1k33rtfbr48xg7bcv5qv1zce','pay_1k33rtf948de9kby9e94chsg','stripe','6075d39d-1c44-4381-aa9b-7405980a59b5','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents","status":200,"reply":{"id":"pi_1ed098e9f17e5c784617f1d9","status":"requires_payment_method","amount":720,"amount_received":0,"currency":"usd"}}]','2026-12-21 05:34:08.961694');
INSERT INTO attempts VALUES('att_1k33rtg9hfc5e3x2wkgdgz0e','ord_1k33rtg8v48w2nyn4r9fyyvr','esimfly','4c4841a0-3931-4669-b668-1ccb4ee0cfe8','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1797831249941_00006","esimId":7005,"packageName":"Japan 5 GB 30 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.49","newBalance":"49990.50","processing_time_ms":5,"amount":"6.10","final_price":"6.10","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000005","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007005","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007005","unlimited":false,"total_volume":5368709120,"total_duration":30,"expired_time":"2027-06-19T05:34:09.941Z"}]}}]','2026-12-21 05:34:09.937918');
INSERT INTO attempts VALUES('att_1k33rtgaxx7ecd642xm12ykx','pay_1k33rtf948de9kby9e94chsg','stripe','87ea7c19-377c-4134-94e1-96f23c4761f9','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents/{id}/capture","status":200,"reply":{"id":"pi_1ed098e9f17e5c784617f1d9","status":"succeeded","amount":720,"amount_received":720,"currency":"usd"}}]','2026-12-21 05:34:09.983423');
INSERT INTO attempts VALUES('att_1k33rtgenth7es0fej3cnwek','pay_1k33rtgde4knyv2meqffvs3r','stripe','a034c92c-ab87-49d8-81fa-ac8d5977c35c','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents","status":200,"reply":{"id":"pi_561b562bd9d27f1d55d0ac5a","status":"requires_payment_method","amount":799,"amount_received":0,"currency":"usd"}}]','2026-12-21 05:34:10.106220');
INSERT INTO attempts VALUES('att_1k33rthegbtcwm9339c75wg8','ord_1k33rthe442smjm4g9ssvnrc','esimfly','9c8e3274-d078-4b66-9a6f-6baf37238b0b','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1797831251152_00007","esimId":7006,"packageName":"Japan 5 GB 30 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.49","newBalance":"49984.40","processing_time_ms":5,"amount":"6.10","final_price":"6.10","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000006","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007006","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007006","unlimited":false,"total_volume":5368709120,"total_duration":30,"expired_time":"2027-06-19T05:34:11.152Z"}]}}]','2026-12-21 05:34:11.149202');
INSERT INTO attempts VALUES('att_1k33rthgkqhfncd56krmvvdw','pay_1k33rtgde4knyv2meqffvs3r','stripe','4f405c5d-2a18-4c07-9d27-e2563d5e1bbe','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents/{id}/capture","status":200,"reply":{"id":"pi_561b562bd9d27f1d55d0ac5a","status":"succeeded","amount":799,"amount_received":799,"currency":"usd"}}]','2026-12-21 05:34:11.218182');
INSERT INTO attempts VALUES('att_1k33rthvy04xz7j6mbj1aac4','ref_1k33rthrxg6fa7a14d96mhnj','esimfly','6356b972-91f0-422d-adf7-6e6c0d40cb6d','SEND','DONE',NULL,'[{"endpoint":"GET /esims/usage/query","status":200,"reply":null},{"endpoint":"GET /esims","status":200,"reply":null},{"endpoint":"GET /esims/order","status":200,"reply":null},{"endpoint":"GET /orders","status":200,"reply":null},{"endpoint":"GET /balance","status":200,"reply":null},{"endpoint":"GET /orders","status":200,"reply":null},{"endpoint":"POST /esims/cancel","status":200,"reply":{"success":true,"message":"1 of 1 cancelled","data":{"order_reference":"order_1797831251152_00007","total_esims":1,"cancelled_esims":1,"failed_esims":0,"refunded_amount":"6.10","currency":"USD","refund_method":"balance","balance_credited":true,"partial_cancellation":false,"cancel_results":[{"esimId":7006,"iccid":"8999023667000000006","success":true,"refundAmount":"6.10"}]}}}]','2026-12-21 05:34:11.589148');
INSERT INTO attempts VALUES('att_1k33rthwyvxh5zw06j92xxht','ref_1k33rthrxg6fa7a14d96mhnj','stripe','187fa05b-be5b-4d41-ad1c-2d456fe1c038','SEND','DONE',NULL,'[{"endpoint":"GET /v1/refunds","status":200,"reply":null},{"endpoint":"GET /v1/payment_intents/{id}","status":200,"reply":null},{"endpoint":"POST /v1/refunds","status":200,"reply":{"id":"re_54f01d5c0d3d0c047f082a7b","status":"succeeded","amount":799,"currency":"usd"}}]','2026-12-21 05:34:11.622808');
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
INSERT INTO audit_entries VALUES('aud_1k33rtcf84ayt3vhvnyc4evr','admin-key','setMarkup','{"scope":"PROVIDER","target":"esimfly","percent":"20"}','OK',NULL,'cd7a770b4a3e6917fedee815','2026-12-21 05:34:05.931585');
INSERT INTO audit_entries VALUES('aud_1k33rtcpcxthp93nb8xf2e1p','admin-key','addHidingRule','{"provider":"esimgo","country":"TR"}','OK','hid_dtqjy9j1zb07mhwfdvf5e0av','aca0f7c478d07f2b6308aea6','2026-12-21 05:34:06.165019');
INSERT INTO audit_entries VALUES('aud_1k33rtcvjn24fjsz42sh8mga','admin-key','updateShopSettings','{"priceEndings":["0.99"],"featuredPlaces":["JP"]}','OK','shop','e8cc8e1871366ef2cc5d9c26','2026-12-21 05:34:06.334737');
INSERT INTO audit_entries VALUES('aud_1k33rtczs2byg2ascan25dr9','admin-key','createPromoCode','{"code":"SPRING","percentOff":"10","maxUses":5}','OK','promo_1k33rtczwnrrmpqjq173e79f','9e332327aed22f9bb73981a6','2026-12-21 05:34:06.473000');
INSERT INTO audit_entries VALUES('aud_1k33rtd0e8fhcctmyp8bakta','admin-key','createAlertRule','{"name":"[hidden]","metric":"DATA_LEFT_PERCENT","threshold":"5"}','OK','rule_1k33rtd0kp28h82wbf2mkmct','52676abdbc17fb896602c49c','2026-12-21 05:34:06.494495');
INSERT INTO audit_entries VALUES('aud_1k33rtd1cvn8q6r6631kfdw0','admin-key','createSubscriber','{"externalId":"[hidden]","name":"[hidden]"}','OK','sub_1k33rtd1wbk5w25h927ab2yq','7bd94218606fcccf815db034','2026-12-21 05:34:06.525382');
INSERT INTO audit_entries VALUES('aud_1k33rtdd82mymvxdjnsphp1j','admin-key','createSubscriberToken','{"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','OK','sub_1k33rtd1wbk5w25h927ab2yq','ea92afdb664df61b15957ba6','2026-12-21 05:34:06.913697');
INSERT INTO audit_entries VALUES('aud_1k33rtde0r6w2ja16kgv2203','admin-key','creditWallet','{"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq","idempotencyKey":"3807a78e-b596-4b2d-8dc2-d84e9b3bb5d3","amount":"200"}','OK','wal_1k33rtd2786730k4x1ahjkby','9c0828b56beac07f1cb582f4','2026-12-21 05:34:06.938999');
INSERT INTO audit_entries VALUES('aud_1k33rtdg6g6pk9z3ba3zc43s','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"24b2d628-78ed-4505-90a9-4281742d10c8","waitSeconds":30,"packageId":"pkg_0efgjsr0w70w0p6bcbjx2nm7"}','OK','ord_1k33rtdgdsd1pw8rwa65wwr1','599ecba43f2ebc8f2fc03b3f','2026-12-21 05:34:07.010428');
INSERT INTO audit_entries VALUES('aud_1k33rtdsqxaty3frnbkdyvst','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"5b8bb138-26ce-4ff3-ba6b-222efda5b719","waitSeconds":30,"packageId":"pkg_kpa247afw77nn83m0dqqteky"}','OK','ord_1k33rtdswx1wa5pam4ttsaq5','e5bcf2cd04037013bac1af51','2026-12-21 05:34:07.323109');
INSERT INTO audit_entries VALUES('aud_1k33rtdw3ydtktkwzmn3b88s','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"d0caa91f-9a1d-4a84-b806-fee3d4323690","waitSeconds":30,"packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm"}','OK','ord_1k33rtdw7yjr8a6wy7sj0k6a','7fe8e1648c3a9c2aec998601','2026-12-21 05:34:07.400992');
INSERT INTO audit_entries VALUES('aud_1k33rte2nxhs59m1qdfg1c9a','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"e3c35358-80a1-4f8b-be0e-b89d97a4a59e","waitSeconds":30,"packageId":"pkg_h370q9fnxhw3t670r23kb74f"}','OK','ord_1k33rte2s63cg13dhnjb7sgk','5e34dce3bc3390e14deb8068','2026-12-21 05:34:07.616002');
INSERT INTO audit_entries VALUES('aud_1k33rte6p8yywepjf29zd35b','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"fa8c7409-d668-4805-8ab8-509b23f78eaf","waitSeconds":30,"packageId":"pkg_6k0m494a9yahmv8rc8ng4vv4"}','OK','ord_1k33rte6sv31enpkpz613aff','e11bce45e4b8b8c817249b2b','2026-12-21 05:34:07.747415');
INSERT INTO audit_entries VALUES('aud_1k33rte8wzd1jk9kr86xmag3','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"7fc25de0-0d67-41ff-a701-0411b7e689a9","waitSeconds":30,"packageId":"pkg_wj32q19866a6w09fc4j1nfkx"}','OK','ord_1k33rte903n0swptz5y0qff6','e33ff0487eb07afd7203b816','2026-12-21 05:34:07.819834');
INSERT INTO audit_entries VALUES('aud_1k33rteh3r1rtxkphazc7vyk','sub_1k33rtd1wbk5w25h927ab2yq','purchaseEsim','{"idempotencyKey":"3651e326-0424-4468-ba85-8acef2d3ea0c","waitSeconds":30,"packageId":"pkg_pb7s03sevxqnn6ck9w5rtwhd"}','OK','ord_1k33rtehet3y1m77xvnnjecm','d74866b06c77df6fb78e8d5e','2026-12-21 05:34:08.088926');
INSERT INTO audit_entries VALUES('aud_1k33rteq9zwt03pcnt17y6p8','sub_1k33rtd1wbk5w25h927ab2yq','topUpEsim','{"idempotencyKey":"b9f81f1e-8c32-4446-b52b-f46c286cb806","waitSeconds":30,"esimId":"esim_1k33rtdtdah4y310rkgjw54r","packageId":"pkg_5n9nfe4dppvfgv7vv4ffgq0v"}','OK','ord_1k33rteqmy32q1x66axjcb2m','b9bb3bcfd7b296401f84acc2','2026-12-21 05:34:08.291934');
INSERT INTO audit_entries VALUES('aud_1k33rtetb5c71nh06e0cnh3t','sub_1k33rtd1wbk5w25h927ab2yq','refundOrder','{"orderId":"ord_1k33rte2s63cg13dhnjb7sgk","waitSeconds":30}','OK','ord_1k33rte2s63cg13dhnjb7sgk','b9e53cfc2872a4d75e2a8885','2026-12-21 05:34:08.391437');
INSERT INTO audit_entries VALUES('aud_1k33rtf6cvsq48wsctbwtz1n','sub_1k33rtd1wbk5w25h927ab2yq','suspendEsim','{"esimId":"esim_1k33rte1j5q0pzb59dbk93w5"}','OK','esim_1k33rte1j5q0pzb59dbk93w5','70871efc92b317dcd086178a','2026-12-21 05:34:08.786365');
INSERT INTO audit_entries VALUES('aud_1k33rtf8az5nss6tk0431yff','sub_1k33rtd1wbk5w25h927ab2yq','startCardPayment','{"idempotencyKey":"86c352e4-8692-417a-b0f7-30191258fafa","packageId":"pkg_34h8yskdjece41cxhmvng4sw","promoCode":"SPRING"}','OK','pay_1k33rtf948de9kby9e94chsg','19eb95e5c03a73e22fd0c37b','2026-12-21 05:34:08.849985');
INSERT INTO audit_entries VALUES('aud_1k33rtgcttg2er9v60xvxwgc','sub_1k33rtd1wbk5w25h927ab2yq','startCardPayment','{"idempotencyKey":"7e678f86-6c40-436f-8f22-4322d043962c","packageId":"pkg_34h8yskdjece41cxhmvng4sw"}','OK','pay_1k33rtgde4knyv2meqffvs3r','92e1d4e53152020d491992d5','2026-12-21 05:34:10.045851');
INSERT INTO audit_entries VALUES('aud_1k33rthqhz4wb1mstw5a1dea','sub_1k33rtd1wbk5w25h927ab2yq','refundOrder','{"orderId":"ord_1k33rthe442smjm4g9ssvnrc","waitSeconds":30}','OK','ord_1k33rthe442smjm4g9ssvnrc','ee988282fe06db8b3dfc51e8','2026-12-21 05:34:11.445793');
INSERT INTO audit_entries VALUES('aud_1k33rthya8dwwzvfybyw59z4','admin-key','createSubscriber','{}','OK','sub_1k33rthyfnqzz64y67xfqvr8','7116723f4e793ab3613de2f4','2026-12-21 05:34:11.667277');
INSERT INTO audit_entries VALUES('aud_1k33rthyp92n428xsav527qk','admin-key','createSubscriberToken','{"subscriberId":"sub_1k33rthyfnqzz64y67xfqvr8"}','OK','sub_1k33rthyfnqzz64y67xfqvr8','e96578b2b79e1a9cc717196b','2026-12-21 05:34:11.679577');
INSERT INTO audit_entries VALUES('aud_1k33rthz0vfhhj256q0sn3d1','admin-key','creditWallet','{"subscriberId":"sub_1k33rthyfnqzz64y67xfqvr8","idempotencyKey":"8a4be2d9-fba8-4979-b7e3-396686e1fb75","amount":"1"}','OK','wal_1k33rthygf7a5vgj6marg8wq','cda881f3232ec411e9108bb1','2026-12-21 05:34:11.690430');
INSERT INTO audit_entries VALUES('aud_1k33rthzenaygvztenhz953g','admin-key','createSubscriber','{}','OK','sub_1k33rthzmgaxs082a0j3tf6x','253cd4f7243425a634825aa7','2026-12-21 05:34:11.704524');
INSERT INTO audit_entries VALUES('aud_1k33rthzv6qhgnaj6cw12gg2','admin-key','createSubscriberToken','{"subscriberId":"sub_1k33rthzmgaxs082a0j3tf6x"}','OK','sub_1k33rthzmgaxs082a0j3tf6x','259492db653bc3fc14f8a093','2026-12-21 05:34:11.717393');
INSERT INTO audit_entries VALUES('aud_1k33rtj043pr841pd789bpw0','admin-key','creditWallet','{"subscriberId":"sub_1k33rthzmgaxs082a0j3tf6x","idempotencyKey":"24818b5e-af2a-405f-949f-edac5ce11ccb","amount":"1"}','OK','wal_1k33rthznabqq7s9bwy8brh4','daeb76496d115d5e60aa55fd','2026-12-21 05:34:11.726534');
INSERT INTO audit_entries VALUES('aud_1k33rtj0mgv1sesybc9qgt77','admin-key','blockSubscriber','{"subscriberId":"sub_1k33rthyfnqzz64y67xfqvr8"}','OK','sub_1k33rthyfnqzz64y67xfqvr8','730e62b561ff86ef3f84fa3a','2026-12-21 05:34:11.743336');
INSERT INTO audit_entries VALUES('aud_1k33rtj173gwfjt84z17tw7m','sub_1k33rthzmgaxs082a0j3tf6x','deleteAccount','{}','OK','sub_1k33rthzmgaxs082a0j3tf6x','928c3780d86c41cf2e554460','2026-12-21 05:34:11.762350');
CREATE TABLE catalog_offers (
	id VARCHAR NOT NULL, 
	provider VARCHAR NOT NULL, 
	offer TEXT NOT NULL, 
	listed BOOLEAN NOT NULL, 
	CONSTRAINT pk_catalog_offers PRIMARY KEY (id)
);
INSERT INTO catalog_offers VALUES('pkg_0ckc3r0fy9xnhy6q22w1qg9d','esimdatastore','{"code":"dbfe2e86-2e72-4894-9b7c-717d35936cc7","name":"Switzerland 5GB / 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["CH"],"cost":{"minor":850,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"},"description":"Prepaid data for Switzerland"}',1);
INSERT INTO catalog_offers VALUES('pkg_4x5bzjvqvhbdda39g3gwm1dm','nxtl','{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR","cost_per_gb":{"AE":"2.64","AR":"2.36","AT":"0.73","AU":"1.09","BE":"0.82","BR":"2.00","CA":"1.91","CH":"1.18","DE":"0.73","EG":"2.55","ES":"0.64","FR":"0.64","GB":"0.73","GR":"0.82","ID":"1.09","IN":"1.45","IT":"0.73","JP":"1.00","KR":"1.09","MA":"2.45","MX":"2.09","NL":"0.73","NZ":"1.36","PT":"0.73","SG":"0.91","TH":"0.82","TR":"0.64","US":"1.00","VN":"1.09","ZA":"2.18"}}',1);
INSERT INTO catalog_offers VALUES('pkg_01s7jj1667cvaj1ehsce6jk2','esimfly','{"code":"9000136","name":"Global 10 GB 30 Days","allowance":"LIMITED","data_bytes":10737418240,"validity_days":30,"countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"region":"Global","cost":{"minor":3860,"currency":"USD"},"networks":[{"name":"United Arab Emirates Mobile","country":"AE","technology":"5G"},{"name":"Argentina Mobile","country":"AR","technology":"5G"},{"name":"Austria Mobile","country":"AT","technology":"5G"},{"name":"Australia Mobile","country":"AU","technology":"5G"},{"name":"Belgium Mobile","country":"BE","technology":"5G"},{"name":"Brazil Mobile","country":"BR","technology":"5G"},{"name":"Canada Mobile","country":"CA","technology":"5G"},{"name":"Switzerland Mobile","country":"CH","technology":"5G"},{"name":"Germany Mobile","country":"DE","technology":"5G"},{"name":"Egypt Mobile","country":"EG","technology":"5G"},{"name":"Spain Mobile","country":"ES","technology":"5G"},{"name":"France Mobile","country":"FR","technology":"5G"},{"name":"United Kingdom Mobile","country":"GB","technology":"5G"},{"name":"Greece Mobile","country":"GR","technology":"5G"},{"name":"Indonesia Mobile","country":"ID","technology":"5G"},{"name":"India Mobile","country":"IN","technology":"5G"},{"name":"Italy Mobile","country":"IT","technology":"5G"},{"name":"Japan Mobile","country":"JP","technology":"5G"},{"name":"South Korea Mobile","country":"KR","technology":"5G"},{"name":"Morocco Mobile","country":"MA","technology":"5G"},{"name":"Mexico Mobile","country":"MX","technology":"5G"},{"name":"Netherlands Mobile","country":"NL","technology":"5G"},{"name":"New Zealand Mobile","country":"NZ","technology":"5G"},{"name":"Portugal Mobile","country":"PT","technology":"5G"},{"name":"Singapore Mobile","country":"SG","technology":"5G"},{"name":"Thailand Mobile","country":"TH","technology":"5G"},{"name":"Turkey Mobile","country":"TR","technology":"5G"},{"name":"United States Mobile","country":"US","technology":"5G"},{"name":"Vietnam Mobile","country":"VN","technology":"5G"},{"name":"South Africa Mobile","country":"ZA","technology":"5G"}]}',1);
INSERT INTO catalog_offers VALUES('pkg_02tcdrbj4cyhf8asrr0jxa4h','esimaccess','{"code":"SBX0137@3d","name":"Japan 1GB/Day, 3 days","allowance":"UNLIMITED","validity_days":3,"countries":["JP"],"cost":{"minor":528,"currency":"USD"},"exact_cost":"5.2725","networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","daily_bytes":1073741824,"day_pass_of":"SBX0137","throttled_kbps":384,"notes":["After 1 GB in one day, data slows down until the next.","Start using it within 180 days of buying it."],"traits":{"price":"18500"}}',1);
INSERT INTO catalog_offers VALUES('pkg_08sb4bvq7t4cxt3dzsds3vdk','esimgo','{"code":"esim_1GB_7D_BE_V2","name":"1GB, 7 Days, Belgium","allowance":"LIMITED","data_bytes":1000000000,"validity_days":7,"countries":["BE"],"cost":{"minor":165,"currency":"USD"},"starts":"FIRST_USE","traits":{"profile":"Profile 1"}}',1);
INSERT INTO catalog_offers VALUES('pkg_02193pp5pakwst5knpp03zc5','airalo','{"code":"germany-link-30days-3gb","name":"Germany 3 GB - 30 Days","allowance":"LIMITED","data_bytes":3221225472,"validity_days":30,"countries":["DE"],"cost":{"minor":420,"currency":"USD"},"networks":[{"name":"Germany Mobile","country":"DE","technology":"5G"}],"starts":"FIRST_USE","description":"Data only.","notes":["It can be topped up for 180 days after its package ends."],"least_price":{"minor":600,"currency":"USD"}}',1);
INSERT INTO catalog_offers VALUES('pkg_04r1870ryrar7hct9et81bw0','esimtech','{"code":"511","name":"Switzerland 1GB 7d","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["CH"],"retail_price":{"minor":299,"currency":"EUR"},"networks":[{"name":"Switzerland Mobile","country":"CH"}],"starts":"PURCHASE","lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}}',1);
CREATE TABLE catalog_syncs (
	provider VARCHAR NOT NULL, 
	synced_at DATETIME, 
	outdated BOOLEAN NOT NULL, loss_seen_at DATETIME, loss_left INTEGER, 
	CONSTRAINT pk_catalog_syncs PRIMARY KEY (provider)
);
INSERT INTO catalog_syncs VALUES('esimdatastore','2026-12-21 05:34:05.237433',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('nxtl','2026-12-21 05:34:05.373970',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimfly','2026-12-21 05:34:05.387345',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimaccess','2026-12-21 05:34:05.425918',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimgo','2026-12-21 05:34:05.470746',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('airalo','2026-12-21 05:34:05.558076',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimtech','2026-12-21 05:34:05.599174',0,NULL,NULL);
CREATE TABLE events (
	id VARCHAR NOT NULL, 
	type VARCHAR NOT NULL, 
	subject_id VARCHAR NOT NULL, 
	data TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	dispatched BOOLEAN NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (id)
);
INSERT INTO events VALUES('evt_1k33rtdea50gc9rxfescmefy','wallet.credited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rtde5tw6vz88a61438ha","kind":"CREDIT","orderId":null,"amount":{"amount":"200.00","currency":"USD"},"balance":{"amount":"200.00","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:06.948536',0);
INSERT INTO events VALUES('evt_1k33rtdgm64fdb4d7v0s8ag4','order.created','ord_1k33rtdgdsd1pw8rwa65wwr1','{"orderId":"ord_1k33rtdgdsd1pw8rwa65wwr1","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.024345',0);
INSERT INTO events VALUES('evt_1k33rtdntmxvsb8n1j9eh42c','esim.created','esim_1k33rtdnr39v9evrabaanf2y','{"esimId":"esim_1k33rtdnr39v9evrabaanf2y","iccid":"8999014034200000004","provider":"esimdatastore","status":"READY","orderId":"ord_1k33rtdgdsd1pw8rwa65wwr1","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.194800',0);
INSERT INTO events VALUES('evt_1k33rtdnzcy3pknxvbt9gbcp','order.completed','ord_1k33rtdgdsd1pw8rwa65wwr1','{"orderId":"ord_1k33rtdgdsd1pw8rwa65wwr1","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rtdnr39v9evrabaanf2y","packageId":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.199665',0);
INSERT INTO events VALUES('evt_1k33rtdp1sk9z5w9pgf1qyd4','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rtdp11fxyk2j37ztcp4p","kind":"ORDER","orderId":"ord_1k33rtdgdsd1pw8rwa65wwr1","amount":{"amount":"-2.99","currency":"USD"},"balance":{"amount":"197.01","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.202118',0);
INSERT INTO events VALUES('evt_1k33rtdsz2cf8ze5adyr4nk0','order.created','ord_1k33rtdswx1wa5pam4ttsaq5','{"orderId":"ord_1k33rtdswx1wa5pam4ttsaq5","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.330395',0);
INSERT INTO events VALUES('evt_1k33rtdte7m4zaqbzm6qhjw6','esim.created','esim_1k33rtdtdah4y310rkgjw54r','{"esimId":"esim_1k33rtdtdah4y310rkgjw54r","iccid":"8999023667000000004","provider":"esimfly","status":"READY","orderId":"ord_1k33rtdswx1wa5pam4ttsaq5","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.345931',0);
INSERT INTO events VALUES('evt_1k33rtdtf4vs8xpj9kdkd7sk','order.completed','ord_1k33rtdswx1wa5pam4ttsaq5','{"orderId":"ord_1k33rtdswx1wa5pam4ttsaq5","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rtdtdah4y310rkgjw54r","packageId":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.346861',0);
INSERT INTO events VALUES('evt_1k33rtdtgfvptadxep5wed8b','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rtdtft02mpsyjdms7hpg","kind":"ORDER","orderId":"ord_1k33rtdswx1wa5pam4ttsaq5","amount":{"amount":"-2.99","currency":"USD"},"balance":{"amount":"194.02","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.348230',0);
INSERT INTO events VALUES('evt_1k33rtdwc3mxrsh0jwnz5hjt','order.created','ord_1k33rtdw7yjr8a6wy7sj0k6a','{"orderId":"ord_1k33rtdw7yjr8a6wy7sj0k6a","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.409295',0);
INSERT INTO events VALUES('evt_1k33rte1kjypef20sby34rgq','esim.created','esim_1k33rte1j5q0pzb59dbk93w5','{"esimId":"esim_1k33rte1j5q0pzb59dbk93w5","iccid":"89990300000000009004","provider":"nxtl","status":"READY","orderId":"ord_1k33rtdw7yjr8a6wy7sj0k6a","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.580786',0);
INSERT INTO events VALUES('evt_1k33rte1mdmds334bem7e28s','order.completed','ord_1k33rtdw7yjr8a6wy7sj0k6a','{"orderId":"ord_1k33rtdw7yjr8a6wy7sj0k6a","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rte1j5q0pzb59dbk93w5","packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.581643',0);
INSERT INTO events VALUES('evt_1k33rte1q1bm68a2xh174f7y','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rte1nc72dyhyy6mjkape","kind":"ORDER","orderId":"ord_1k33rtdw7yjr8a6wy7sj0k6a","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"192.03","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.584315',0);
INSERT INTO events VALUES('evt_1k33rte2wmcync0g8jdgmymr','order.created','ord_1k33rte2s63cg13dhnjb7sgk','{"orderId":"ord_1k33rte2s63cg13dhnjb7sgk","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","payment":"WALLET","price":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.622852',0);
INSERT INTO events VALUES('evt_1k33rte5snnsk10td21c0taf','esim.created','esim_1k33rte5s042a4xak3ccyvbw','{"esimId":"esim_1k33rte5s042a4xak3ccyvbw","iccid":"89990400000013931003","provider":"esimtech","status":"READY","orderId":"ord_1k33rte2s63cg13dhnjb7sgk","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.718083',0);
INSERT INTO events VALUES('evt_1k33rte5v9e8adc72thbdac9','order.completed','ord_1k33rte2s63cg13dhnjb7sgk','{"orderId":"ord_1k33rte2s63cg13dhnjb7sgk","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rte5s042a4xak3ccyvbw","packageId":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","payment":"WALLET","price":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.719741',0);
INSERT INTO events VALUES('evt_1k33rte5wf3cbgw676nhm425','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rte5vw3e9az2y290gq2r","kind":"ORDER","orderId":"ord_1k33rte2s63cg13dhnjb7sgk","amount":{"amount":"-3.99","currency":"USD"},"balance":{"amount":"188.04","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.720947',0);
INSERT INTO events VALUES('evt_1k33rte6wghhcwtag1qeqtak','order.created','ord_1k33rte6sv31enpkpz613aff','{"orderId":"ord_1k33rte6sv31enpkpz613aff","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","payment":"WALLET","price":{"amount":"4.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.753767',0);
INSERT INTO events VALUES('evt_1k33rte7mxt920dfn6c83r27','esim.created','esim_1k33rte7fcp90ktvbsghaar8','{"esimId":"esim_1k33rte7fcp90ktvbsghaar8","iccid":"8999050000000001011","provider":"airalo","status":"READY","orderId":"ord_1k33rte6sv31enpkpz613aff","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.778790',0);
INSERT INTO events VALUES('evt_1k33rte7ytzmcjsk1sw7f4xc','order.completed','ord_1k33rte6sv31enpkpz613aff','{"orderId":"ord_1k33rte6sv31enpkpz613aff","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rte7fcp90ktvbsghaar8","packageId":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","payment":"WALLET","price":{"amount":"4.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.788922',0);
INSERT INTO events VALUES('evt_1k33rte804053qqgfaxj9qrm','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rte7zgwy0ad0gw4rfvyy","kind":"ORDER","orderId":"ord_1k33rte6sv31enpkpz613aff","amount":{"amount":"-4.99","currency":"USD"},"balance":{"amount":"183.05","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.790223',0);
INSERT INTO events VALUES('evt_1k33rte922f60xecpnra16ha','order.created','ord_1k33rte903n0swptz5y0qff6','{"orderId":"ord_1k33rte903n0swptz5y0qff6","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.824990',0);
INSERT INTO events VALUES('evt_1k33rtee5h74pa524damzh4h','esim.created','esim_1k33rtedzz5v0hq4znf2sds7','{"esimId":"esim_1k33rtedzz5v0hq4znf2sds7","iccid":"8999060000000000008","provider":"esimaccess","status":"READY","orderId":"ord_1k33rte903n0swptz5y0qff6","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.992393',0);
INSERT INTO events VALUES('evt_1k33rtee934cbz376dd0fxcp','order.completed','ord_1k33rte903n0swptz5y0qff6','{"orderId":"ord_1k33rte903n0swptz5y0qff6","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rtedzz5v0hq4znf2sds7","packageId":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.996070',0);
INSERT INTO events VALUES('evt_1k33rteebcvagegs95tcp0nk','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rtee9ww3g672g4mbvf09","kind":"ORDER","orderId":"ord_1k33rte903n0swptz5y0qff6","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"181.06","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:07.998389',0);
INSERT INTO events VALUES('evt_1k33rtehs98w271dc4am1fwf','order.created','ord_1k33rtehet3y1m77xvnnjecm','{"orderId":"ord_1k33rtehet3y1m77xvnnjecm","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.110912',0);
INSERT INTO events VALUES('evt_1k33rten7swjqe6mb7cmtqhf','esim.created','esim_1k33rten6qe7fsn93s7qtpnk','{"esimId":"esim_1k33rten6qe7fsn93s7qtpnk","iccid":"8999070000000000004","provider":"esimgo","status":"READY","orderId":"ord_1k33rtehet3y1m77xvnnjecm","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.224084',0);
INSERT INTO events VALUES('evt_1k33rten8nw0cy9etjfe9q63','order.completed','ord_1k33rtehet3y1m77xvnnjecm','{"orderId":"ord_1k33rtehet3y1m77xvnnjecm","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rten6qe7fsn93s7qtpnk","packageId":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.224977',0);
INSERT INTO events VALUES('evt_1k33rten9zxs2z0g4sdqjrm9','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rten992ghsdh5n04xstv","kind":"ORDER","orderId":"ord_1k33rtehet3y1m77xvnnjecm","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"179.07","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.226320',0);
INSERT INTO events VALUES('evt_1k33rteqy8mc6vkn1ba6gmpm','order.created','ord_1k33rteqmy32q1x66axjcb2m','{"orderId":"ord_1k33rteqmy32q1x66axjcb2m","kind":"TOP_UP","status":"PENDING","esimId":"esim_1k33rtdtdah4y310rkgjw54r","packageId":"pkg_5n9nfe4dppvfgv7vv4ffgq0v","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.312619',0);
INSERT INTO events VALUES('evt_1k33rterxmf2tchbgneyfs2p','order.completed','ord_1k33rteqmy32q1x66axjcb2m','{"orderId":"ord_1k33rteqmy32q1x66axjcb2m","kind":"TOP_UP","status":"COMPLETED","esimId":"esim_1k33rtdtdah4y310rkgjw54r","packageId":"pkg_5n9nfe4dppvfgv7vv4ffgq0v","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.344750',0);
INSERT INTO events VALUES('evt_1k33rterz0e77437v25xzmwt','wallet.debited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rtery9mywd9j4etery5t","kind":"ORDER","orderId":"ord_1k33rteqmy32q1x66axjcb2m","amount":{"amount":"-2.99","currency":"USD"},"balance":{"amount":"176.08","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.346147',0);
INSERT INTO events VALUES('evt_1k33rtew9pv22r9mrbxqzjvn','refund.pending','ord_1k33rte2s63cg13dhnjb7sgk','{"orderId":"ord_1k33rte2s63cg13dhnjb7sgk","esimId":"esim_1k33rte5s042a4xak3ccyvbw","status":"PENDING","payment":"WALLET","amount":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.455420',0);
INSERT INTO events VALUES('evt_1k33rtf3qzm4t504g5bs7xc7','esim.status_changed','esim_1k33rte5s042a4xak3ccyvbw','{"esimId":"esim_1k33rte5s042a4xak3ccyvbw","iccid":"89990400000013931003","provider":"esimtech","status":"TERMINATED","previousStatus":"READY","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.699406',0);
INSERT INTO events VALUES('evt_1k33rtf3x4p458w07k5hgfye','refund.completed','ord_1k33rte2s63cg13dhnjb7sgk','{"orderId":"ord_1k33rte2s63cg13dhnjb7sgk","esimId":"esim_1k33rte5s042a4xak3ccyvbw","status":"COMPLETED","payment":"WALLET","amount":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.704687',0);
INSERT INTO events VALUES('evt_1k33rtf3yhez8wy6fhfs2ffj','wallet.credited','wal_1k33rtd2786730k4x1ahjkby','{"walletId":"wal_1k33rtd2786730k4x1ahjkby","transactionId":"txn_1k33rtf3x91zfsx077cnardk","kind":"REFUND","orderId":"ord_1k33rte2s63cg13dhnjb7sgk","amount":{"amount":"3.99","currency":"USD"},"balance":{"amount":"180.07","currency":"USD"},"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.706113',0);
INSERT INTO events VALUES('evt_1k33rtf7gewjzpywexgrhdnm','esim.status_changed','esim_1k33rte1j5q0pzb59dbk93w5','{"esimId":"esim_1k33rte1j5q0pzb59dbk93w5","iccid":"89990300000000009004","provider":"nxtl","status":"SUSPENDED","previousStatus":"READY","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:08.822818',0);
INSERT INTO events VALUES('evt_1k33rtg90xxfn9wswma0r8cb','order.created','ord_1k33rtg8v48w2nyn4r9fyyvr','{"orderId":"ord_1k33rtg8v48w2nyn4r9fyyvr","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.20","currency":"USD"},"failureCode":null,"promoCode":"SPRING","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:09.920978',0);
INSERT INTO events VALUES('evt_1k33rtg94mjn9wmx3vfh9xap','payment.authorized','pay_1k33rtf948de9kby9e94chsg','{"paymentId":"pay_1k33rtf948de9kby9e94chsg","orderId":"ord_1k33rtg8v48w2nyn4r9fyyvr","status":"AUTHORIZED","amount":{"amount":"7.20","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:09.924780',0);
INSERT INTO events VALUES('evt_1k33rtg9s25kphbhae4fdkg2','esim.created','esim_1k33rtg9r2p96tzee0jnsjtr','{"esimId":"esim_1k33rtg9r2p96tzee0jnsjtr","iccid":"8999023667000000005","provider":"esimfly","status":"READY","orderId":"ord_1k33rtg8v48w2nyn4r9fyyvr","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:09.945690',0);
INSERT INTO events VALUES('evt_1k33rtg9sr346znc3z5mpv71','order.completed','ord_1k33rtg8v48w2nyn4r9fyyvr','{"orderId":"ord_1k33rtg8v48w2nyn4r9fyyvr","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rtg9r2p96tzee0jnsjtr","packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.20","currency":"USD"},"failureCode":null,"promoCode":"SPRING","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:09.946386',0);
INSERT INTO events VALUES('evt_1k33rtgb8a9krff0p2t7k3qj','payment.paid','pay_1k33rtf948de9kby9e94chsg','{"paymentId":"pay_1k33rtf948de9kby9e94chsg","orderId":"ord_1k33rtg8v48w2nyn4r9fyyvr","status":"PAID","amount":{"amount":"7.20","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:09.994084',0);
INSERT INTO events VALUES('evt_1k33rthe50af7c6mv34b8z2n','order.created','ord_1k33rthe442smjm4g9ssvnrc','{"orderId":"ord_1k33rthe442smjm4g9ssvnrc","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.137564',0);
INSERT INTO events VALUES('evt_1k33rthe63p9fcv45853gm7v','payment.authorized','pay_1k33rtgde4knyv2meqffvs3r','{"paymentId":"pay_1k33rtgde4knyv2meqffvs3r","orderId":"ord_1k33rthe442smjm4g9ssvnrc","status":"AUTHORIZED","amount":{"amount":"7.99","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.138696',0);
INSERT INTO events VALUES('evt_1k33rthevhaww8b9bmkx3abp','esim.created','esim_1k33rthet4kf6apgct44m68p','{"esimId":"esim_1k33rthet4kf6apgct44m68p","iccid":"8999023667000000006","provider":"esimfly","status":"READY","orderId":"ord_1k33rthe442smjm4g9ssvnrc","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.160641',0);
INSERT INTO events VALUES('evt_1k33rthewb74kmq2pgfvq5fn','order.completed','ord_1k33rthe442smjm4g9ssvnrc','{"orderId":"ord_1k33rthe442smjm4g9ssvnrc","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k33rthet4kf6apgct44m68p","packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.161465',0);
INSERT INTO events VALUES('evt_1k33rthgvyj12z91r2q2n67q','payment.paid','pay_1k33rtgde4knyv2meqffvs3r','{"paymentId":"pay_1k33rtgde4knyv2meqffvs3r","orderId":"ord_1k33rthe442smjm4g9ssvnrc","status":"PAID","amount":{"amount":"7.99","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.226600',0);
INSERT INTO events VALUES('evt_1k33rths09w6kmnar2yjsd95','refund.pending','ord_1k33rthe442smjm4g9ssvnrc','{"orderId":"ord_1k33rthe442smjm4g9ssvnrc","esimId":"esim_1k33rthet4kf6apgct44m68p","status":"PENDING","payment":"CARD","amount":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.493207',0);
INSERT INTO events VALUES('evt_1k33rthw89hw9rrktcb9dknz','esim.status_changed','esim_1k33rthet4kf6apgct44m68p','{"esimId":"esim_1k33rthet4kf6apgct44m68p","iccid":"8999023667000000006","provider":"esimfly","status":"TERMINATED","previousStatus":"READY","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.599693',0);
INSERT INTO events VALUES('evt_1k33rthx9ffer5gkddtfd7y3','payment.refunded','pay_1k33rtgde4knyv2meqffvs3r','{"paymentId":"pay_1k33rtgde4knyv2meqffvs3r","orderId":"ord_1k33rthe442smjm4g9ssvnrc","status":"PAID","amount":{"amount":"7.99","currency":"USD"},"refunded":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.633676',0);
INSERT INTO events VALUES('evt_1k33rthxas0pq1fnc4b11bk2','refund.completed','ord_1k33rthe442smjm4g9ssvnrc','{"orderId":"ord_1k33rthe442smjm4g9ssvnrc","esimId":"esim_1k33rthet4kf6apgct44m68p","status":"COMPLETED","payment":"CARD","amount":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.634996',0);
INSERT INTO events VALUES('evt_1k33rthz5yy2es9fxefsa7dt','wallet.credited','wal_1k33rthygf7a5vgj6marg8wq','{"walletId":"wal_1k33rthygf7a5vgj6marg8wq","transactionId":"txn_1k33rthz4ekt11rnbb9fmc46","kind":"CREDIT","orderId":null,"amount":{"amount":"1.00","currency":"USD"},"balance":{"amount":"1.00","currency":"USD"},"subscriberId":"sub_1k33rthyfnqzz64y67xfqvr8"}','2026-12-21 05:34:11.695603',0);
INSERT INTO events VALUES('evt_1k33rtj0919vrvvg7qdxg6n4','wallet.credited','wal_1k33rthznabqq7s9bwy8brh4','{"walletId":"wal_1k33rthznabqq7s9bwy8brh4","transactionId":"txn_1k33rtj07ggvdkkpprsfw1ag","kind":"CREDIT","orderId":null,"amount":{"amount":"1.00","currency":"USD"},"balance":{"amount":"1.00","currency":"USD"},"subscriberId":"sub_1k33rthzmgaxs082a0j3tf6x"}','2026-12-21 05:34:11.731517',0);
INSERT INTO events VALUES('evt_1k33rtj2y16hg8pzjp2pcmes','subscriber.erased','sub_1k33rthzmgaxs082a0j3tf6x','{"requestedBy":"SUBSCRIBER","balance":{"amount":"1.00","currency":"USD"},"liveEsimCount":0,"unsettledOrderCount":0,"subscriberId":"sub_1k33rthzmgaxs082a0j3tf6x"}','2026-12-21 05:34:11.818566',0);
INSERT INTO events VALUES('evt_1k33rtj6wsrac4qwp2k6dxzg','esim.status_changed','esim_1k33rtdtdah4y310rkgjw54r','{"esimId":"esim_1k33rtdtdah4y310rkgjw54r","iccid":"8999023667000000004","provider":"esimfly","status":"ACTIVE","previousStatus":"READY","subscriberId":"sub_1k33rtd1wbk5w25h927ab2yq"}','2026-12-21 05:34:11.948369',0);
CREATE TABLE hidden_packages (
	package_id VARCHAR NOT NULL, 
	CONSTRAINT pk_hidden_packages PRIMARY KEY (package_id)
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
INSERT INTO jobs VALUES('alerts.watch','all','2026-12-21 05:34:36.550001',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','airalo','2026-12-21 11:34:05.558085',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimaccess','2026-12-21 11:34:05.425926',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimdatastore','2026-12-21 11:34:05.237485',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimfly','2026-12-21 11:34:05.387356',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimgo','2026-12-21 11:34:05.470753',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimtech','2026-12-21 11:34:05.599181',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','nxtl','2026-12-21 11:34:05.373989',NULL,0,0,0);
INSERT INTO jobs VALUES('housekeeping','all','2026-12-21 06:34:05.950523',NULL,0,0,0);
INSERT INTO jobs VALUES('metering.book','nxtl','2026-12-21 05:35:05.769443',NULL,0,0,0);
INSERT INTO jobs VALUES('metering.poll','nxtl','2026-12-21 05:35:05.772272',NULL,0,0,0);
INSERT INTO jobs VALUES('payment.poll_events','all','2026-12-21 05:49:04.034256',NULL,0,0,0);
INSERT INTO jobs VALUES('receipts.issue','all','2026-12-21 05:35:05.073418',NULL,0,0,0);
INSERT INTO jobs VALUES('secrets.convert','all','2026-12-21 06:34:05.074958',NULL,0,0,0);
INSERT INTO jobs VALUES('subscribers.index','all','2026-12-21 05:44:03.687648',NULL,0,0,0);
INSERT INTO jobs VALUES('webhook.dispatch','all','2026-12-21 05:34:34.580176',NULL,0,0,0);
INSERT INTO jobs VALUES('subscriber.erase_again','sub_1k33rthzmgaxs082a0j3tf6x','2026-12-21 05:35:41.818657',NULL,0,0,0);
CREATE TABLE markup_rules (
	scope VARCHAR(32) NOT NULL, 
	target VARCHAR NOT NULL, 
	percent TEXT NOT NULL, 
	CONSTRAINT pk_markup_rules PRIMARY KEY (scope, target)
);
INSERT INTO markup_rules VALUES('PROVIDER','esimfly','"20"');
CREATE TABLE state (
	name VARCHAR NOT NULL, 
	value VARCHAR, 
	CONSTRAINT pk_state PRIMARY KEY (name)
);
INSERT INTO state VALUES('receipts.issued_until','2026-12-21T05:34:12.106486+00:00');
INSERT INTO state VALUES('encryption.key.8a3dc629',NULL);
INSERT INTO state VALUES('metering.cursor.nxtl','1003');
INSERT INTO state VALUES('catalog.version','c2bce37d781d1fa8');
CREATE TABLE subscribers (
	id VARCHAR NOT NULL, 
	external_id VARCHAR, 
	name VARCHAR, 
	email VARCHAR, 
	created_at DATETIME NOT NULL, 
	erased_at DATETIME, blocked_at DATETIME, tokens_revoked_at DATETIME, external_id_is_login BOOLEAN, search_text VARCHAR, 
	CONSTRAINT pk_subscribers PRIMARY KEY (id), 
	CONSTRAINT uq_subscribers_external_id UNIQUE (external_id)
);
INSERT INTO subscribers VALUES('sub_1k33rtd1wbk5w25h927ab2yq','sample','Sample Müller',NULL,'2026-12-21 05:34:06.541306',NULL,NULL,NULL,1,replace('sample muller\nsample','\n',char(10)));
INSERT INTO subscribers VALUES('sub_1k33rthyfnqzz64y67xfqvr8',NULL,NULL,NULL,'2026-12-21 05:34:11.672817',NULL,'2026-12-21 05:34:11.751156',NULL,1,'');
INSERT INTO subscribers VALUES('sub_1k33rthzmgaxs082a0j3tf6x',NULL,NULL,NULL,'2026-12-21 05:34:11.710531','2026-12-21 05:34:11.818676',NULL,NULL,1,'');
CREATE TABLE webhook_endpoints (
	id VARCHAR NOT NULL, 
	url VARCHAR NOT NULL, 
	event_types TEXT NOT NULL, 
	enabled BOOLEAN NOT NULL, 
	secret VARCHAR NOT NULL, 
	previous_secret VARCHAR, 
	previous_secret_until DATETIME, 
	created_at DATETIME NOT NULL, paused_until DATETIME, 
	CONSTRAINT pk_webhook_endpoints PRIMARY KEY (id)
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
	created_at DATETIME NOT NULL, phone_number VARCHAR, sim_pin VARCHAR, had_top_ups BOOLEAN, read_revision INTEGER DEFAULT '-1' NOT NULL, 
	CONSTRAINT pk_esims PRIMARY KEY (id), 
	CONSTRAINT fk_esims_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_esims_provider_handle UNIQUE (provider, handle)
);
INSERT INTO esims VALUES('esim_1k33rtdnr39v9evrabaanf2y','sub_1k33rtd1wbk5w25h927ab2yq','esimdatastore','301170c2-aaa7-4d0a-94ac-1e044fd6d19c','8999014034200000004','8999014034200000004',NULL,'{"id":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","offer":{"code":"26e85b9f-24f2-4c7d-8402-489f3448726b","name":"Japan 500MB / 3 Days","allowance":"LIMITED","data_bytes":524288000,"validity_days":3,"countries":["JP"],"cost":{"minor":254,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrKLpPr8mAzXfGFIuFMCzvLLzW6mzMwYQIyNWZUcbof0p1r0rT6MyQyEwhKkvJ8uwIt3QDj59opVtrB649gxFQrgYLFGdP33CEHxJIghhEay5H07LyXwhUcIcg3GOXP9xxwAW6',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-21 05:34:07.192199',NULL,0,NULL,'2026-12-21 05:34:07.192204',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k33rtdtdah4y310rkgjw54r','sub_1k33rtd1wbk5w25h927ab2yq','esimfly','8999023667000000004','8999023667000000004','8999023667000000004',NULL,'{"id":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","offer":{"code":"9000069","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"20"}','{}','fernet:8a3dc629:gAAAAABrKLpPlp1HN6TlxvgQiucxcSL1TSpkEJalonb2BUGl3lQHO5Iqje4Y-noR6dsVGkCx41XLlsKH909JCfzkhPK1iQGKNvFmtPNfPJDuM51xO5Cr684enO0NGhRd24Ndt3FgPk8f',NULL,NULL,1,'ACTIVE','ACTIVE','[]','[]',0,NULL,NULL,NULL,1,'2026-12-21 05:34:08.342011','2026-12-21 05:34:08.271659',0,NULL,'2026-12-21 05:34:07.345011',NULL,NULL,1,1);
INSERT INTO esims VALUES('esim_1k33rte1j5q0pzb59dbk93w5','sub_1k33rtd1wbk5w25h927ab2yq','nxtl','89990300000000009004','89990300000000009004','89990300000000009004',NULL,'{"id":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","offer":{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR","cost_per_gb":{"AE":"2.64","AR":"2.36","AT":"0.73","AU":"1.09","BE":"0.82","BR":"2.00","CA":"1.91","CH":"1.18","DE":"0.73","EG":"2.55","ES":"0.64","FR":"0.64","GB":"0.73","GR":"0.82","ID":"1.09","IN":"1.45","IT":"0.73","JP":"1.00","KR":"1.09","MA":"2.45","MX":"2.09","NL":"0.73","NZ":"1.36","PT":"0.73","SG":"0.91","TH":"0.82","TR":"0.64","US":"1.00","VN":"1.09","ZA":"2.18"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrKLpPBXIw58lYSUwlYn8fFWxWlQm8jmOpfjtkhRFhswh83UZG-m2sVOb6Jh3oDRPSmJWbKxOd77zdHhwHgOeaojrM1VjvCUhnt0_Z8cpjV5K9p9evx7TkjtvVNw8gaUxo2FcT',NULL,NULL,1,'READY','SUSPENDED','["SUBSCRIBER"]','["SUBSCRIBER"]',0,NULL,'2026-12-21 05:34:08.820489',NULL,1,'2026-12-21 05:34:08.820495',NULL,0,NULL,'2026-12-21 05:34:07.579372',NULL,NULL,NULL,1);
INSERT INTO esims VALUES('esim_1k33rte5s042a4xak3ccyvbw','sub_1k33rtd1wbk5w25h927ab2yq','esimtech','1393','89990400000013931003','89990400000013931003',NULL,'{"id":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","offer":{"code":"529","name":"Japan 1GB 7d","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"retail_price":{"minor":299,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"starts":"PURCHASE","lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}},"price":{"minor":399,"currency":"USD"},"rate":"1.10","markup_percent":"0"}','{"RECURRING":"This package does not renew."}','fernet:8a3dc629:gAAAAABrKLpPqsbvTInt_wKGqJpHrFvWfExIj0wf99PygWNdCJtMzjU0gRnba-M02VitGR6aFXpxXv0Jsgw5FvADHpsH6phcJpE6pY4qR4igWBXDd-8QgqO7kfXMFsRhrskwohgzHjOB',NULL,NULL,1,'TERMINATED','TERMINATED','[]','[]',0,NULL,NULL,NULL,1,'2026-12-21 05:34:08.697388',NULL,0,NULL,'2026-12-21 05:34:07.717410','fernet:8a3dc629:gAAAAABrKLpPYkpgtiQTM_FzMVekAyCIyPbBasy7epW1UVqNPNJ36PxaBgeHnp7-qgQ4xWGRqUnTpAlC-Ji83EqOVfmU3pY57Q==','fernet:8a3dc629:gAAAAABrKLpPdMLOZZl_3IlihMSXv-EFGGMnuzfxZzBHkoq-PV2ezior9bqR7eS-y4KNuI6Z1vqLJ2GKhMj_bjHiiHhbyCdHmw==',NULL,1);
INSERT INTO esims VALUES('esim_1k33rte7fcp90ktvbsghaar8','sub_1k33rtd1wbk5w25h927ab2yq','airalo','1011','8999050000000001011','8999050000000001011',NULL,'{"id":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","offer":{"code":"japan-link-7days-1gb","name":"Japan 1 GB - 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":290,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","description":"Data only.","notes":["It can be topped up for 180 days after its package ends."],"least_price":{"minor":450,"currency":"USD"}},"price":{"minor":499,"currency":"USD"},"rate":"1","markup_percent":"0","least_price":{"minor":450,"currency":"USD"}}','{}','fernet:8a3dc629:gAAAAABrKLpPdmbqjZziQR15b2ZWEn-BRmedub3hW6IYuX_jl8J4h1vpW4p8jEt2AzJ2BDdWp7Lnu28XN5b3TxB1yuD0VIW0JZSQMJBuJAqB4vriRHLci8je38opW9nkoCX3PgxBeRZP',NULL,'globaldata',1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-21 05:34:07.773120',NULL,0,NULL,'2026-12-21 05:34:07.773127',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k33rtedzz5v0hq4znf2sds7','sub_1k33rtd1wbk5w25h927ab2yq','esimaccess','26122100000008','8999060000000000008','8999060000000000008',NULL,'{"id":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","offer":{"code":"SBX0137@1d","name":"Japan 1GB/Day, 1 day","allowance":"UNLIMITED","validity_days":1,"countries":["JP"],"cost":{"minor":176,"currency":"USD"},"exact_cost":"1.7575","networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","daily_bytes":1073741824,"day_pass_of":"SBX0137","throttled_kbps":384,"notes":["After 1 GB in one day, data slows down until the next.","Start using it within 180 days of buying it."],"traits":{"price":"18500"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrKLpP10cvfsXrTetuUav1MIMHwhhSn73M2QRJGdPgzofYyzHhePOByu-rqlsO7GwxLNm9uSV8GcZ0nO1a50jZNTKN1S-48pBjPM1fyljY1WmrcFxz8VXv-y3rsVCDR1kJWkFD',NULL,'sandboxdata',1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-21 05:34:07.986706',NULL,0,NULL,'2026-12-21 05:34:07.986711',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k33rten6qe7fsn93s7qtpnk','sub_1k33rtd1wbk5w25h927ab2yq','esimgo','8999070000000000004','8999070000000000004','8999070000000000004',NULL,'{"id":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","offer":{"code":"esim_1GB_7D_JP_V2","name":"1GB, 7 Days, Japan","allowance":"LIMITED","data_bytes":1000000000,"validity_days":7,"countries":["JP"],"cost":{"minor":185,"currency":"USD"},"starts":"FIRST_USE","traits":{"profile":"Profile 2"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrKLpQ7a_yWiXYwGIHm54oLlhyvx8I17gBlKc32SXBWTdp7OJ-SfzYK5quRP2igsFepjnelV_bXOycKhiz4QLDijNVKIE6Gbfu4xvlr4A0d82nSmy-qb2HMd1EXCBCPfYrXDnK',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-21 05:34:08.223000',NULL,0,NULL,'2026-12-21 05:34:08.223005',NULL,'fernet:8a3dc629:gAAAAABrKLpQIVktlglXysqdo2iSZVsHlrEpfjN0pq5RM6dWGX8EMFZmaoW-1zp6W4MKlAKFyzAE97C9DS_ddlAy_otgQy91xA==',NULL,0);
INSERT INTO esims VALUES('esim_1k33rtg9r2p96tzee0jnsjtr','sub_1k33rtd1wbk5w25h927ab2yq','esimfly','8999023667000000005','8999023667000000005','8999023667000000005',NULL,'{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','{}','fernet:8a3dc629:gAAAAABrKLpRVmXNTzNEy4sYuuopV3XQKgwJeKrMxkCN-d-XSr5_hcXt9R62lsbIcAVzH-7AhSnNtB0g9v4BWX3LLAJC60VIwP3P66mHlOPq7WmOtHseowUjDEySTUnHm6cRXeodGUuz',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-21 05:34:09.944703',NULL,0,NULL,'2026-12-21 05:34:09.944708',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k33rthet4kf6apgct44m68p','sub_1k33rtd1wbk5w25h927ab2yq','esimfly','8999023667000000006','8999023667000000006','8999023667000000006',NULL,'{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','{}','fernet:8a3dc629:gAAAAABrKLpT8KXyqC0CMqYdYuCzTpM_3PrMdUMPIa43RZ3gtZFCDETB8m2QQ56at93ZXmZ7MUsHcTsAVIsA-N4rWcKNIBthLAIdPBdMkFKqukwF3MHUiwChFooApM70vGgkFhO2IJSs',NULL,NULL,1,'TERMINATED','TERMINATED','[]','[]',0,NULL,NULL,NULL,1,'2026-12-21 05:34:11.599026',NULL,0,NULL,'2026-12-21 05:34:11.159220',NULL,NULL,NULL,1);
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
INSERT INTO wallets VALUES('wal_1k33rtd2786730k4x1ahjkby','sub_1k33rtd1wbk5w25h927ab2yq','USD',18007,0,'2026-12-21 05:34:08.705435');
INSERT INTO wallets VALUES('wal_1k33rthygf7a5vgj6marg8wq','sub_1k33rthyfnqzz64y67xfqvr8','USD',100,0,'2026-12-21 05:34:11.695058');
INSERT INTO wallets VALUES('wal_1k33rthznabqq7s9bwy8brh4','sub_1k33rthzmgaxs082a0j3tf6x','USD',100,0,'2026-12-21 05:34:11.730957');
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
INSERT INTO alert_rules VALUES('rule_1k33rtd0kp28h82wbf2mkmct','Low','DATA_LEFT_PERCENT','"5"',NULL,NULL,NULL,'NOTIFY',NULL,NULL,'USD','2026-12-21 05:34:06.499595',NULL);
CREATE TABLE last_readings (
	esim_id VARCHAR NOT NULL, 
	reading TEXT NOT NULL, 
	revision INTEGER NOT NULL, 
	fetched_at DATETIME NOT NULL, 
	remaining_bytes BIGINT, 
	expires_at DATETIME, provider VARCHAR, urgency INTEGER, remaining_basis_points INTEGER, 
	CONSTRAINT pk_last_readings PRIMARY KEY (esim_id), 
	CONSTRAINT fk_last_readings_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id)
);
INSERT INTO last_readings VALUES('esim_1k33rte5s042a4xak3ccyvbw','{"allowance":"LIMITED","status":"EXPIRED","suspended":false,"unrefundable":"This package is no longer on the eSIM."}',1,'2026-12-21 05:34:11.917807',NULL,NULL,NULL,NULL,NULL);
INSERT INTO last_readings VALUES('esim_1k33rthet4kf6apgct44m68p','{"allowance":"LIMITED","used_bytes":0,"total_bytes":5368709120,"status":"TERMINATED"}',1,'2026-12-21 05:34:11.919804',NULL,NULL,NULL,NULL,NULL);
INSERT INTO last_readings VALUES('esim_1k33rtedzz5v0hq4znf2sds7','{"allowance":"UNLIMITED","status":"READY","suspended":false,"install_state":"NOT_INSTALLED"}',0,'2026-12-21 05:34:11.895401',NULL,NULL,'esimaccess',2,NULL);
INSERT INTO last_readings VALUES('esim_1k33rte1j5q0pzb59dbk93w5','{"allowance":"PAY_AS_YOU_GO","status":"READY","suspended":true,"tier":"cheapest"}',1,'2026-12-21 05:34:11.904176',NULL,NULL,'nxtl',2,NULL);
INSERT INTO last_readings VALUES('esim_1k33rtdnr39v9evrabaanf2y','{"allowance":"LIMITED","total_bytes":524288000,"status":"READY"}',0,'2026-12-21 05:34:11.910044',524288000,NULL,'esimdatastore',2,10000);
INSERT INTO last_readings VALUES('esim_1k33rten6qe7fsn93s7qtpnk','{"allowance":"LIMITED","total_bytes":1000000000,"status":"READY","suspended":false,"install_state":"NOT_INSTALLED","packages":[{"reference":"15f0a7f2-b0ff-4778-911f-ebc454ca3c0a","name":"1GB, 7 Days, Japan","state":"PENDING","allowance":"LIMITED","total_bytes":1000000000}],"unrefundable":"This package is no longer on the eSIM."}',0,'2026-12-21 05:34:11.914666',1000000000,NULL,'esimgo',2,10000);
INSERT INTO last_readings VALUES('esim_1k33rte7fcp90ktvbsghaar8','{"allowance":"LIMITED","total_bytes":1073741824,"status":"READY","packages":[{"name":"1 GB - 7 Days","state":"PENDING","allowance":"LIMITED","total_bytes":1073741824}]}',0,'2026-12-21 05:34:11.917687',1073741824,NULL,'airalo',2,10000);
INSERT INTO last_readings VALUES('esim_1k33rtdtdah4y310rkgjw54r','{"allowance":"LIMITED","used_bytes":104857600,"total_bytes":2147483648,"activated_at":"2026-12-21T05:34:08.253000Z","expires_at":"2027-01-04T05:34:08.253000Z","status":"ACTIVE"}',1,'2026-12-21 05:34:11.919804',2042626048,'2027-01-04 05:34:08.253000','esimfly',1,9512);
INSERT INTO last_readings VALUES('esim_1k33rtg9r2p96tzee0jnsjtr','{"allowance":"LIMITED","total_bytes":5368709120,"status":"READY","install_state":"NOT_INSTALLED"}',0,'2026-12-21 05:34:11.919804',5368709120,NULL,'esimfly',2,10000);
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
	settled_at DATETIME, discount_minor BIGINT DEFAULT '0' NOT NULL, promo_code VARCHAR, card_payment_id VARCHAR, 
	CONSTRAINT pk_orders PRIMARY KEY (id), 
	CONSTRAINT fk_orders_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_orders_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_orders_provider_reference UNIQUE (provider, reference), 
	CONSTRAINT uq_orders_subscriber_id_idempotency_key UNIQUE (subscriber_id, idempotency_key)
);
INSERT INTO orders VALUES('ord_1k33rtdgdsd1pw8rwa65wwr1','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rtdnr39v9evrabaanf2y','24b2d628-78ed-4505-90a9-4281742d10c8','a67d18fc294100260d3847fe3681cee27924f4db7418e64f91cbfca7ee6b587d',0,'esimdatastore','{"id":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","offer":{"code":"26e85b9f-24f2-4c7d-8402-489f3448726b","name":"Japan 500MB / 3 Days","allowance":"LIMITED","data_bytes":524288000,"validity_days":3,"countries":["JP"],"cost":{"minor":254,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_0efgjsr0w70w0p6bcbjx2nm7','Japan 500MB / 3 Days','[]','f3084ac7-0c38-48ea-939e-7ae8c552d556','WALLET',299,'USD',254,50,'USD',254,NULL,'2026-12-21 05:34:07.017813','2026-12-21 05:34:07.194882',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rtdswx1wa5pam4ttsaq5','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rtdtdah4y310rkgjw54r','5b8bb138-26ce-4ff3-ba6b-222efda5b719','3b39e014bca8db8a185cb5c38ffd4ea8f19f26642b583b89fb54bdcac547576c',0,'esimfly','{"id":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","offer":{"code":"9000069","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_kpa247afw77nn83m0dqqteky','Japan 1 GB 7 Days','[]','order_1797831247339_00004','WALLET',299,'USD',170,0,'USD',170,NULL,'2026-12-21 05:34:07.328188','2026-12-21 05:34:07.346058',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rtdw7yjr8a6wy7sj0k6a','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rte1j5q0pzb59dbk93w5','d0caa91f-9a1d-4a84-b806-fee3d4323690','0d4b7b7f4abb1782e5a4692e31065a394584eb7bc7373d2ab0f7fae7df81026f',0,'nxtl','{"id":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","offer":{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR","cost_per_gb":{"AE":"2.64","AR":"2.36","AT":"0.73","AU":"1.09","BE":"0.82","BR":"2.00","CA":"1.91","CH":"1.18","DE":"0.73","EG":"2.55","ES":"0.64","FR":"0.64","GB":"0.73","GR":"0.82","ID":"1.09","IN":"1.45","IT":"0.73","JP":"1.00","KR":"1.09","MA":"2.45","MX":"2.09","NL":"0.73","NZ":"1.36","PT":"0.73","SG":"0.91","TH":"0.82","TR":"0.64","US":"1.00","VN":"1.09","ZA":"2.18"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_4x5bzjvqvhbdda39g3gwm1dm','Pay as you go','[]','89990300000000009004','WALLET',199,'USD',199,0,'USD',199,NULL,'2026-12-21 05:34:07.405038','2026-12-21 05:34:07.580874',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rte2s63cg13dhnjb7sgk','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rte5s042a4xak3ccyvbw','e3c35358-80a1-4f8b-be0e-b89d97a4a59e','9279de9716435190a170da0d76dd383e9b95f0098a05d378949271430975853f',0,'esimtech','{"id":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","offer":{"code":"529","name":"Japan 1GB 7d","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"retail_price":{"minor":299,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"starts":"PURCHASE","lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}},"price":{"minor":399,"currency":"USD"},"rate":"1.10","markup_percent":"0"}','pkg_h370q9fnxhw3t670r23kb74f','Japan 1GB 7d','[]','9004','WALLET',399,'USD',NULL,0,NULL,NULL,NULL,'2026-12-21 05:34:07.619289','2026-12-21 05:34:07.718158',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rte6sv31enpkpz613aff','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rte7fcp90ktvbsghaar8','fa8c7409-d668-4805-8ab8-509b23f78eaf','4a5ed2c2e26df68eb2cf1220d400888824daeea43e819d805914f878938330e0',0,'airalo','{"id":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","offer":{"code":"japan-link-7days-1gb","name":"Japan 1 GB - 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":290,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","description":"Data only.","notes":["It can be topped up for 180 days after its package ends."],"least_price":{"minor":450,"currency":"USD"}},"price":{"minor":499,"currency":"USD"},"rate":"1","markup_percent":"0","least_price":{"minor":450,"currency":"USD"}}','pkg_6k0m494a9yahmv8rc8ng4vv4','Japan 1 GB - 7 Days','[]','1010','WALLET',499,'USD',290,0,'USD',290,NULL,'2026-12-21 05:34:07.751038','2026-12-21 05:34:07.778969',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rte903n0swptz5y0qff6','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rtedzz5v0hq4znf2sds7','7fc25de0-0d67-41ff-a701-0411b7e689a9','a69d4462f3f55f947632a498e88cfd394a624118d0c79475f0c1cfdd7977956e',0,'esimaccess','{"id":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","offer":{"code":"SBX0137@1d","name":"Japan 1GB/Day, 1 day","allowance":"UNLIMITED","validity_days":1,"countries":["JP"],"cost":{"minor":176,"currency":"USD"},"exact_cost":"1.7575","networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","daily_bytes":1073741824,"day_pass_of":"SBX0137","throttled_kbps":384,"notes":["After 1 GB in one day, data slows down until the next.","Start using it within 180 days of buying it."],"traits":{"price":"18500"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_wj32q19866a6w09fc4j1nfkx','Japan 1GB/Day, 1 day','[]','B26122100000007','WALLET',199,'USD',176,0,'USD',176,NULL,'2026-12-21 05:34:07.822990','2026-12-21 05:34:07.992510',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rtehet3y1m77xvnnjecm','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rten6qe7fsn93s7qtpnk','3651e326-0424-4468-ba85-8acef2d3ea0c','e7106b2895d38c90ac798eb63f9600741c9ca9a1b3eb6bfb76f5b55878895d69',0,'esimgo','{"id":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","offer":{"code":"esim_1GB_7D_JP_V2","name":"1GB, 7 Days, Japan","allowance":"LIMITED","data_bytes":1000000000,"validity_days":7,"countries":["JP"],"cost":{"minor":185,"currency":"USD"},"starts":"FIRST_USE","traits":{"profile":"Profile 2"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_pb7s03sevxqnn6ck9w5rtwhd','1GB, 7 Days, Japan','[]','15f0a7f2-b0ff-4778-911f-ebc454ca3c0a','WALLET',199,'USD',185,0,'USD',185,NULL,'2026-12-21 05:34:08.100193','2026-12-21 05:34:08.224194',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rteqmy32q1x66axjcb2m','TOP_UP','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rtdtdah4y310rkgjw54r','b9f81f1e-8c32-4446-b52b-f46c286cb806','0176d0b0dc76d1485295dff2bd902640d6867cf64d500aa53bef3b8d0fa454dd',0,'esimfly','{"id":"pkg_5n9nfe4dppvfgv7vv4ffgq0v","provider":"esimfly","offer":{"code":"9000247","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"},"lacks":{"REFUND":"A top-up cannot be refunded."}},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_kdbyb4xvwtmvmxsxdkgfr7k0','Japan 1 GB 7 Days','[]','topup_1797831248335_00005','WALLET',299,'USD',170,0,'USD',170,NULL,'2026-12-21 05:34:08.303074','2026-12-21 05:34:08.343963',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k33rtg8v48w2nyn4r9fyyvr','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rtg9r2p96tzee0jnsjtr',NULL,NULL,0,'esimfly','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_34h8yskdjece41cxhmvng4sw','Japan 5 GB 30 Days','[]','order_1797831249941_00006','CARD',720,'USD',610,0,'USD',610,NULL,'2026-12-21 05:34:09.915038','2026-12-21 05:34:09.945788',79,'SPRING','pay_1k33rtf948de9kby9e94chsg');
INSERT INTO orders VALUES('ord_1k33rthe442smjm4g9ssvnrc','PURCHASE','COMPLETED','sub_1k33rtd1wbk5w25h927ab2yq','esim_1k33rthet4kf6apgct44m68p',NULL,NULL,0,'esimfly','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_34h8yskdjece41cxhmvng4sw','Japan 5 GB 30 Days','[]','order_1797831251152_00007','CARD',799,'USD',610,0,'USD',610,NULL,'2026-12-21 05:34:11.136669','2026-12-21 05:34:11.160754',0,NULL,'pay_1k33rtgde4knyv2meqffvs3r');
CREATE TABLE top_up_offers (
	id VARCHAR NOT NULL, 
	esim_id VARCHAR NOT NULL, 
	offer TEXT NOT NULL, 
	CONSTRAINT pk_top_up_offers PRIMARY KEY (id), 
	CONSTRAINT fk_top_up_offers_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id)
);
INSERT INTO top_up_offers VALUES('pkg_5n9nfe4dppvfgv7vv4ffgq0v','esim_1k33rtdtdah4y310rkgjw54r','{"code":"9000247","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"cost":{"minor":170,"currency":"USD"}}');
INSERT INTO top_up_offers VALUES('pkg_ztaf97m9q0j6w7pte8v4dbeb','esim_1k33rtdtdah4y310rkgjw54r','{"code":"9000248","name":"Japan 3 GB 15 Days","allowance":"LIMITED","data_bytes":3221225472,"validity_days":15,"cost":{"minor":390,"currency":"USD"}}');
INSERT INTO top_up_offers VALUES('pkg_rj214zr28yhpbc40ebscsh4s','esim_1k33rtdtdah4y310rkgjw54r','{"code":"9000249","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"cost":{"minor":610,"currency":"USD"}}');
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
	booked_at DATETIME, cost_remainder BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_usage_charges PRIMARY KEY (provider, charge_id), 
	CONSTRAINT fk_usage_charges_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_usage_charges_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
INSERT INTO usage_charges VALUES('nxtl','1001','89990300000000009001','"0.4097"','EUR',483393536,'SG','2026-12-16 19:34:02.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO usage_charges VALUES('nxtl','1002','89990300000000009002','"1.7377"','EUR',706740224,'AE','2026-12-19 22:34:02.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO usage_charges VALUES('nxtl','1003','89990300000000009003','"0.4975"','EUR',834666496,'ES','2026-12-17 05:34:02.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL,0);
CREATE TABLE alert_crossings (
	rule_id VARCHAR NOT NULL, 
	subject VARCHAR NOT NULL, 
	CONSTRAINT pk_alert_crossings PRIMARY KEY (rule_id, subject), 
	CONSTRAINT fk_alert_crossings_rule_id FOREIGN KEY(rule_id) REFERENCES alert_rules (id)
);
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
CREATE TABLE holds (
	order_id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	amount_minor BIGINT NOT NULL, 
	CONSTRAINT pk_holds PRIMARY KEY (order_id), 
	CONSTRAINT fk_holds_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT fk_holds_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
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
INSERT INTO ledger_entries VALUES('txn_1k33rtde5tw6vz88a61438ha','sub_1k33rtd1wbk5w25h927ab2yq','operator:3807a78e-b596-4b2d-8dc2-d84e9b3bb5d3','CREDIT',20000,'USD','Credit',NULL,'2026-12-21 05:34:06.945659');
INSERT INTO ledger_entries VALUES('txn_1k33rtdp11fxyk2j37ztcp4p','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rtdgdsd1pw8rwa65wwr1','ORDER',-299,'USD','Japan 500MB / 3 Days','ord_1k33rtdgdsd1pw8rwa65wwr1','2026-12-21 05:34:07.194882');
INSERT INTO ledger_entries VALUES('txn_1k33rtdtft02mpsyjdms7hpg','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rtdswx1wa5pam4ttsaq5','ORDER',-299,'USD','Japan 1 GB 7 Days','ord_1k33rtdswx1wa5pam4ttsaq5','2026-12-21 05:34:07.346058');
INSERT INTO ledger_entries VALUES('txn_1k33rte1nc72dyhyy6mjkape','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rtdw7yjr8a6wy7sj0k6a','ORDER',-199,'USD','Pay as you go','ord_1k33rtdw7yjr8a6wy7sj0k6a','2026-12-21 05:34:07.580874');
INSERT INTO ledger_entries VALUES('txn_1k33rte5vw3e9az2y290gq2r','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rte2s63cg13dhnjb7sgk','ORDER',-399,'USD','Japan 1GB 7d','ord_1k33rte2s63cg13dhnjb7sgk','2026-12-21 05:34:07.718158');
INSERT INTO ledger_entries VALUES('txn_1k33rte7zgwy0ad0gw4rfvyy','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rte6sv31enpkpz613aff','ORDER',-499,'USD','Japan 1 GB - 7 Days','ord_1k33rte6sv31enpkpz613aff','2026-12-21 05:34:07.778969');
INSERT INTO ledger_entries VALUES('txn_1k33rtee9ww3g672g4mbvf09','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rte903n0swptz5y0qff6','ORDER',-199,'USD','Japan 1GB/Day, 1 day','ord_1k33rte903n0swptz5y0qff6','2026-12-21 05:34:07.992510');
INSERT INTO ledger_entries VALUES('txn_1k33rten992ghsdh5n04xstv','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rtehet3y1m77xvnnjecm','ORDER',-199,'USD','1GB, 7 Days, Japan','ord_1k33rtehet3y1m77xvnnjecm','2026-12-21 05:34:08.224194');
INSERT INTO ledger_entries VALUES('txn_1k33rtery9mywd9j4etery5t','sub_1k33rtd1wbk5w25h927ab2yq','order:ord_1k33rteqmy32q1x66axjcb2m','ORDER',-299,'USD','Japan 1 GB 7 Days','ord_1k33rteqmy32q1x66axjcb2m','2026-12-21 05:34:08.343963');
INSERT INTO ledger_entries VALUES('txn_1k33rtf3x91zfsx077cnardk','sub_1k33rtd1wbk5w25h927ab2yq','refund:ord_1k33rte2s63cg13dhnjb7sgk','REFUND',399,'USD','Refund: Japan 1GB 7d','ord_1k33rte2s63cg13dhnjb7sgk','2026-12-21 05:34:08.699487');
INSERT INTO ledger_entries VALUES('txn_1k33rthz4ekt11rnbb9fmc46','sub_1k33rthyfnqzz64y67xfqvr8','operator:8a4be2d9-fba8-4979-b7e3-396686e1fb75','CREDIT',100,'USD','Credit',NULL,'2026-12-21 05:34:11.694543');
INSERT INTO ledger_entries VALUES('txn_1k33rtj07ggvdkkpprsfw1ag','sub_1k33rthzmgaxs082a0j3tf6x','operator:24818b5e-af2a-405f-949f-edac5ce11ccb','CREDIT',100,'USD','Credit',NULL,'2026-12-21 05:34:11.730455');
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
INSERT INTO refunds VALUES('ref_1k33rtev0c9ccypj55mtjhc2','ord_1k33rte2s63cg13dhnjb7sgk','COMPLETED',0,NULL,399,'USD',NULL,NULL,NULL,NULL,'2026-12-21 05:34:08.413102','2026-12-21 05:34:08.699487');
INSERT INTO refunds VALUES('ref_1k33rthrxg6fa7a14d96mhnj','ord_1k33rthe442smjm4g9ssvnrc','COMPLETED',0,NULL,799,'USD',610,'USD',610,NULL,'2026-12-21 05:34:11.490345','2026-12-21 05:34:11.633751');
CREATE TABLE renewals (
	provider VARCHAR NOT NULL, 
	reference VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	booked_at DATETIME NOT NULL, subscriber_id VARCHAR, price_minor BIGINT, 
	CONSTRAINT pk_renewals PRIMARY KEY (provider, reference), 
	CONSTRAINT fk_renewals_order_id FOREIGN KEY(order_id) REFERENCES orders (id)
);
CREATE TABLE stock_claims (
	provider VARCHAR NOT NULL, 
	handle VARCHAR NOT NULL, 
	iccid VARCHAR NOT NULL, 
	order_id VARCHAR, 
	CONSTRAINT pk_stock_claims PRIMARY KEY (provider, handle), 
	CONSTRAINT fk_stock_claims_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT uq_stock_claims_order_id UNIQUE (order_id)
);
INSERT INTO stock_claims VALUES('esimtech','1393','89990400000013931003','ord_1k33rte2s63cg13dhnjb7sgk');
CREATE TABLE logins (
	digest VARCHAR NOT NULL, 
	issuer VARCHAR NOT NULL, 
	subject VARCHAR, 
	subscriber_id VARCHAR NOT NULL, 
	CONSTRAINT pk_logins PRIMARY KEY (digest), 
	CONSTRAINT fk_logins_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
CREATE TABLE inherited_refunds (
	subscriber_id VARCHAR NOT NULL, 
	requested_at DATETIME NOT NULL, 
	CONSTRAINT pk_inherited_refunds PRIMARY KEY (subscriber_id, requested_at), 
	CONSTRAINT fk_inherited_refunds_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','subscribers_search','subscribers_search',0,'CREATE VIRTUAL TABLE subscribers_search USING fts5(id UNINDEXED, text, tokenize = ''trigram'')');
CREATE TABLE IF NOT EXISTS 'subscribers_search_data'(id INTEGER PRIMARY KEY, block BLOB);
INSERT INTO subscribers_search_data VALUES(1,X'010012');
INSERT INTO subscribers_search_data VALUES(10,X'000000000101010001010101');
INSERT INTO subscribers_search_data VALUES(137438953473,X'0000008f04300a7361010601010f0103206d7501060101080103616d70010801010310010365206d01060101070202720a010601010d01036c65200106010106030172010601010c02026c65010601010b01036d706c0108010104100202756c01060101090103706c650108010105100103720a73010601010e010373616d0108010102100103756c6c010601010a040a0a0b0a090a08090b090b0a0b');
CREATE TABLE IF NOT EXISTS 'subscribers_search_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
INSERT INTO subscribers_search_idx VALUES(1,X'',2);
CREATE TABLE IF NOT EXISTS 'subscribers_search_content'(id INTEGER PRIMARY KEY, c0, c1);
INSERT INTO subscribers_search_content VALUES(1,'sub_1k33rtd1wbk5w25h927ab2yq',replace('sample muller\nsample','\n',char(10)));
CREATE TABLE IF NOT EXISTS 'subscribers_search_docsize'(id INTEGER PRIMARY KEY, sz BLOB);
INSERT INTO subscribers_search_docsize VALUES(1,X'0012');
CREATE TABLE IF NOT EXISTS 'subscribers_search_config'(k PRIMARY KEY, v) WITHOUT ROWID;
INSERT INTO subscribers_search_config VALUES('version',4);
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','esims_search','esims_search',0,'CREATE VIRTUAL TABLE esims_search USING fts5(id UNINDEXED, text, tokenize = ''trigram'')');
CREATE TABLE IF NOT EXISTS 'esims_search_data'(id INTEGER PRIMARY KEY, block BLOB);
INSERT INTO esims_search_data VALUES(1,X'0900811b');
INSERT INTO esims_search_data VALUES(10,X'000000000109090009010101020101030101040101050101060101070101080101090101');
INSERT INTO esims_search_data VALUES(137438953473,X'000000820430303030010e01010d030303030301340106010112020231340106010106020233340106010109010331343001060101070103323030010601010c0103333432010601010a0103343033010601010802023230010601010b01033839390106010102010339303101060101050202393001060101040301390106010103040e0809090a0a0a0a090a0a09');
INSERT INTO esims_search_data VALUES(274877906945,X'0000007a0430303030021001010c0303030303030134020601011202023233020601010601033233360206010107010333363602060101080103363637020601010902023730020601010a0103373030020601010b01033839390206010102010339303202060101050202393002060101040301390206010103040f08090a0a0a090a0a0a09');
INSERT INTO esims_search_data VALUES(412316860417,X'0000006e043030303003140101080303030303030303013403060101130301390306010110020233300306010106020239300306010111010333303003060101070103383939030601010201033930300306010112030133030601010502023930030601010403013903060101030411080809090a0a0a0809');
INSERT INTO esims_search_data VALUES(549755813889,X'000000910430303030040c010108030303030131040601010c030133040601011302023133040601010d0202343004060101060103313030040601011202023339040601010e0103333130040601011102023933040601010f0103343030040601010701033839390406010102010339303404060101050202333104060101100202393004060101040301390406010103040d080809090a090a090a0a0a0909');
INSERT INTO esims_search_data VALUES(687194767361,X'0000006f04303030300512010108030303030303030131050601010f02023130050601011003013105060101120202353005060101060103313031050601011101033530300506010107010338393905060101020103393035050601010502023930050601010403013905060101030410080908090a0a0a0a09');
INSERT INTO esims_search_data VALUES(824633720833,X'000000570430303030061801010803030303030303030303013806060101120202363006060101060103363030060601010701033839390606010102010339303606060101050202393006060101040301390606010103041308090a0a0a09');
INSERT INTO esims_search_data VALUES(962072674305,X'000000570430303030071801010803030303030303030303013407060101120202373007060101060103373030070601010701033839390706010102010339303707060101050202393007060101040301390706010103041308090a0a0a09');
INSERT INTO esims_search_data VALUES(1099511627777,X'0000007a0430303030081001010c0303030303030135080601011202023233080601010601033233360806010107010333363608060101080103363637080601010902023730080601010a0103373030080601010b01033839390806010102010339303208060101050202393008060101040301390806010103040f08090a0a0a090a0a0a09');
INSERT INTO esims_search_data VALUES(1236950581249,X'0000007a0430303030091001010c0303030303030136090601011202023233090601010601033233360906010107010333363609060101080103363637090601010902023730090601010a0103373030090601010b01033839390906010102010339303209060101050202393009060101040301390906010103040f08090a0a0a090a0a0a09');
CREATE TABLE IF NOT EXISTS 'esims_search_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
INSERT INTO esims_search_idx VALUES(1,X'',2);
INSERT INTO esims_search_idx VALUES(2,X'',2);
INSERT INTO esims_search_idx VALUES(3,X'',2);
INSERT INTO esims_search_idx VALUES(4,X'',2);
INSERT INTO esims_search_idx VALUES(5,X'',2);
INSERT INTO esims_search_idx VALUES(6,X'',2);
INSERT INTO esims_search_idx VALUES(7,X'',2);
INSERT INTO esims_search_idx VALUES(8,X'',2);
INSERT INTO esims_search_idx VALUES(9,X'',2);
CREATE TABLE IF NOT EXISTS 'esims_search_content'(id INTEGER PRIMARY KEY, c0, c1);
INSERT INTO esims_search_content VALUES(1,'esim_1k33rtdnr39v9evrabaanf2y','8999014034200000004');
INSERT INTO esims_search_content VALUES(2,'esim_1k33rtdtdah4y310rkgjw54r','8999023667000000004');
INSERT INTO esims_search_content VALUES(3,'esim_1k33rte1j5q0pzb59dbk93w5','89990300000000009004');
INSERT INTO esims_search_content VALUES(4,'esim_1k33rte5s042a4xak3ccyvbw','89990400000013931003');
INSERT INTO esims_search_content VALUES(5,'esim_1k33rte7fcp90ktvbsghaar8','8999050000000001011');
INSERT INTO esims_search_content VALUES(6,'esim_1k33rtedzz5v0hq4znf2sds7','8999060000000000008');
INSERT INTO esims_search_content VALUES(7,'esim_1k33rten6qe7fsn93s7qtpnk','8999070000000000004');
INSERT INTO esims_search_content VALUES(8,'esim_1k33rtg9r2p96tzee0jnsjtr','8999023667000000005');
INSERT INTO esims_search_content VALUES(9,'esim_1k33rthet4kf6apgct44m68p','8999023667000000006');
CREATE TABLE IF NOT EXISTS 'esims_search_docsize'(id INTEGER PRIMARY KEY, sz BLOB);
INSERT INTO esims_search_docsize VALUES(1,X'0011');
INSERT INTO esims_search_docsize VALUES(2,X'0011');
INSERT INTO esims_search_docsize VALUES(3,X'0012');
INSERT INTO esims_search_docsize VALUES(4,X'0012');
INSERT INTO esims_search_docsize VALUES(5,X'0011');
INSERT INTO esims_search_docsize VALUES(6,X'0011');
INSERT INTO esims_search_docsize VALUES(7,X'0011');
INSERT INTO esims_search_docsize VALUES(8,X'0011');
INSERT INTO esims_search_docsize VALUES(9,X'0011');
CREATE TABLE IF NOT EXISTS 'esims_search_config'(k PRIMARY KEY, v) WITHOUT ROWID;
INSERT INTO esims_search_config VALUES('version',4);
CREATE TABLE currencies (
	code VARCHAR NOT NULL, 
	exponent INTEGER NOT NULL, 
	CONSTRAINT pk_currencies PRIMARY KEY (code)
);
INSERT INTO currencies VALUES('ADP',0);
INSERT INTO currencies VALUES('AED',2);
INSERT INTO currencies VALUES('AFA',2);
INSERT INTO currencies VALUES('AFN',0);
INSERT INTO currencies VALUES('ALK',2);
INSERT INTO currencies VALUES('ALL',0);
INSERT INTO currencies VALUES('AMD',2);
INSERT INTO currencies VALUES('ANG',2);
INSERT INTO currencies VALUES('AOA',2);
INSERT INTO currencies VALUES('AOK',2);
INSERT INTO currencies VALUES('AON',2);
INSERT INTO currencies VALUES('AOR',2);
INSERT INTO currencies VALUES('ARA',2);
INSERT INTO currencies VALUES('ARL',2);
INSERT INTO currencies VALUES('ARM',2);
INSERT INTO currencies VALUES('ARP',2);
INSERT INTO currencies VALUES('ARS',2);
INSERT INTO currencies VALUES('ATS',2);
INSERT INTO currencies VALUES('AUD',2);
INSERT INTO currencies VALUES('AWG',2);
INSERT INTO currencies VALUES('AZM',2);
INSERT INTO currencies VALUES('AZN',2);
INSERT INTO currencies VALUES('BAD',2);
INSERT INTO currencies VALUES('BAM',2);
INSERT INTO currencies VALUES('BAN',2);
INSERT INTO currencies VALUES('BBD',2);
INSERT INTO currencies VALUES('BDT',2);
INSERT INTO currencies VALUES('BEC',2);
INSERT INTO currencies VALUES('BEF',2);
INSERT INTO currencies VALUES('BEL',2);
INSERT INTO currencies VALUES('BGL',2);
INSERT INTO currencies VALUES('BGM',2);
INSERT INTO currencies VALUES('BGN',2);
INSERT INTO currencies VALUES('BGO',2);
INSERT INTO currencies VALUES('BHD',3);
INSERT INTO currencies VALUES('BIF',0);
INSERT INTO currencies VALUES('BMD',2);
INSERT INTO currencies VALUES('BND',2);
INSERT INTO currencies VALUES('BOB',2);
INSERT INTO currencies VALUES('BOL',2);
INSERT INTO currencies VALUES('BOP',2);
INSERT INTO currencies VALUES('BOV',2);
INSERT INTO currencies VALUES('BRB',2);
INSERT INTO currencies VALUES('BRC',2);
INSERT INTO currencies VALUES('BRE',2);
INSERT INTO currencies VALUES('BRL',2);
INSERT INTO currencies VALUES('BRN',2);
INSERT INTO currencies VALUES('BRR',2);
INSERT INTO currencies VALUES('BRZ',2);
INSERT INTO currencies VALUES('BSD',2);
INSERT INTO currencies VALUES('BTN',2);
INSERT INTO currencies VALUES('BUK',2);
INSERT INTO currencies VALUES('BWP',2);
INSERT INTO currencies VALUES('BYB',2);
INSERT INTO currencies VALUES('BYN',2);
INSERT INTO currencies VALUES('BYR',0);
INSERT INTO currencies VALUES('BZD',2);
INSERT INTO currencies VALUES('CAD',2);
INSERT INTO currencies VALUES('CDF',2);
INSERT INTO currencies VALUES('CHE',2);
INSERT INTO currencies VALUES('CHF',2);
INSERT INTO currencies VALUES('CHW',2);
INSERT INTO currencies VALUES('CLE',2);
INSERT INTO currencies VALUES('CLF',4);
INSERT INTO currencies VALUES('CLP',0);
INSERT INTO currencies VALUES('CNH',2);
INSERT INTO currencies VALUES('CNY',2);
INSERT INTO currencies VALUES('COP',0);
INSERT INTO currencies VALUES('COU',2);
INSERT INTO currencies VALUES('CRC',2);
INSERT INTO currencies VALUES('CSD',2);
INSERT INTO currencies VALUES('CSK',2);
INSERT INTO currencies VALUES('CUC',2);
INSERT INTO currencies VALUES('CUP',2);
INSERT INTO currencies VALUES('CVE',2);
INSERT INTO currencies VALUES('CYP',2);
INSERT INTO currencies VALUES('CZK',2);
INSERT INTO currencies VALUES('DDM',2);
INSERT INTO currencies VALUES('DEM',2);
INSERT INTO currencies VALUES('DJF',0);
INSERT INTO currencies VALUES('DKK',2);
INSERT INTO currencies VALUES('DOP',2);
INSERT INTO currencies VALUES('DZD',2);
INSERT INTO currencies VALUES('ECS',2);
INSERT INTO currencies VALUES('ECV',2);
INSERT INTO currencies VALUES('EEK',2);
INSERT INTO currencies VALUES('EGP',2);
INSERT INTO currencies VALUES('ERN',2);
INSERT INTO currencies VALUES('ESA',2);
INSERT INTO currencies VALUES('ESB',2);
INSERT INTO currencies VALUES('ESP',0);
INSERT INTO currencies VALUES('ETB',2);
INSERT INTO currencies VALUES('EUR',2);
INSERT INTO currencies VALUES('FIM',2);
INSERT INTO currencies VALUES('FJD',2);
INSERT INTO currencies VALUES('FKP',2);
INSERT INTO currencies VALUES('FRF',2);
INSERT INTO currencies VALUES('GBP',2);
INSERT INTO currencies VALUES('GEK',2);
INSERT INTO currencies VALUES('GEL',2);
INSERT INTO currencies VALUES('GHC',2);
INSERT INTO currencies VALUES('GHS',2);
INSERT INTO currencies VALUES('GIP',2);
INSERT INTO currencies VALUES('GMD',2);
INSERT INTO currencies VALUES('GNF',0);
INSERT INTO currencies VALUES('GNS',2);
INSERT INTO currencies VALUES('GQE',2);
INSERT INTO currencies VALUES('GRD',2);
INSERT INTO currencies VALUES('GTQ',2);
INSERT INTO currencies VALUES('GWE',2);
INSERT INTO currencies VALUES('GWP',2);
INSERT INTO currencies VALUES('GYD',2);
INSERT INTO currencies VALUES('HKD',2);
INSERT INTO currencies VALUES('HNL',2);
INSERT INTO currencies VALUES('HRD',2);
INSERT INTO currencies VALUES('HRK',2);
INSERT INTO currencies VALUES('HTG',2);
INSERT INTO currencies VALUES('HUF',0);
INSERT INTO currencies VALUES('IDR',0);
INSERT INTO currencies VALUES('IEP',2);
INSERT INTO currencies VALUES('ILP',2);
INSERT INTO currencies VALUES('ILR',2);
INSERT INTO currencies VALUES('ILS',2);
INSERT INTO currencies VALUES('INR',2);
INSERT INTO currencies VALUES('IQD',0);
INSERT INTO currencies VALUES('IRR',0);
INSERT INTO currencies VALUES('ISJ',2);
INSERT INTO currencies VALUES('ISK',0);
INSERT INTO currencies VALUES('ITL',0);
INSERT INTO currencies VALUES('JMD',2);
INSERT INTO currencies VALUES('JOD',3);
INSERT INTO currencies VALUES('JPY',0);
INSERT INTO currencies VALUES('KES',2);
INSERT INTO currencies VALUES('KGS',2);
INSERT INTO currencies VALUES('KHR',2);
INSERT INTO currencies VALUES('KMF',0);
INSERT INTO currencies VALUES('KPW',0);
INSERT INTO currencies VALUES('KRH',2);
INSERT INTO currencies VALUES('KRO',2);
INSERT INTO currencies VALUES('KRW',0);
INSERT INTO currencies VALUES('KWD',3);
INSERT INTO currencies VALUES('KYD',2);
INSERT INTO currencies VALUES('KZT',2);
INSERT INTO currencies VALUES('LAK',0);
INSERT INTO currencies VALUES('LBP',0);
INSERT INTO currencies VALUES('LKR',2);
INSERT INTO currencies VALUES('LRD',2);
INSERT INTO currencies VALUES('LSL',2);
INSERT INTO currencies VALUES('LTL',2);
INSERT INTO currencies VALUES('LTT',2);
INSERT INTO currencies VALUES('LUC',2);
INSERT INTO currencies VALUES('LUF',0);
INSERT INTO currencies VALUES('LUL',2);
INSERT INTO currencies VALUES('LVL',2);
INSERT INTO currencies VALUES('LVR',2);
INSERT INTO currencies VALUES('LYD',3);
INSERT INTO currencies VALUES('MAD',2);
INSERT INTO currencies VALUES('MAF',2);
INSERT INTO currencies VALUES('MCF',2);
INSERT INTO currencies VALUES('MDC',2);
INSERT INTO currencies VALUES('MDL',2);
INSERT INTO currencies VALUES('MGA',0);
INSERT INTO currencies VALUES('MGF',0);
INSERT INTO currencies VALUES('MKD',2);
INSERT INTO currencies VALUES('MKN',2);
INSERT INTO currencies VALUES('MLF',2);
INSERT INTO currencies VALUES('MMK',0);
INSERT INTO currencies VALUES('MNT',2);
INSERT INTO currencies VALUES('MOP',2);
INSERT INTO currencies VALUES('MRO',0);
INSERT INTO currencies VALUES('MRU',2);
INSERT INTO currencies VALUES('MTL',2);
INSERT INTO currencies VALUES('MTP',2);
INSERT INTO currencies VALUES('MUR',2);
INSERT INTO currencies VALUES('MVP',2);
INSERT INTO currencies VALUES('MVR',2);
INSERT INTO currencies VALUES('MWK',2);
INSERT INTO currencies VALUES('MXN',2);
INSERT INTO currencies VALUES('MXP',2);
INSERT INTO currencies VALUES('MXV',2);
INSERT INTO currencies VALUES('MYR',2);
INSERT INTO currencies VALUES('MZE',2);
INSERT INTO currencies VALUES('MZM',2);
INSERT INTO currencies VALUES('MZN',2);
INSERT INTO currencies VALUES('NAD',2);
INSERT INTO currencies VALUES('NGN',2);
INSERT INTO currencies VALUES('NIC',2);
INSERT INTO currencies VALUES('NIO',2);
INSERT INTO currencies VALUES('NLG',2);
INSERT INTO currencies VALUES('NOK',2);
INSERT INTO currencies VALUES('NPR',2);
INSERT INTO currencies VALUES('NZD',2);
INSERT INTO currencies VALUES('OMR',3);
INSERT INTO currencies VALUES('PAB',2);
INSERT INTO currencies VALUES('PEI',2);
INSERT INTO currencies VALUES('PEN',2);
INSERT INTO currencies VALUES('PES',2);
INSERT INTO currencies VALUES('PGK',2);
INSERT INTO currencies VALUES('PHP',2);
INSERT INTO currencies VALUES('PKR',2);
INSERT INTO currencies VALUES('PLN',2);
INSERT INTO currencies VALUES('PLZ',2);
INSERT INTO currencies VALUES('PTE',2);
INSERT INTO currencies VALUES('PYG',0);
INSERT INTO currencies VALUES('QAR',2);
INSERT INTO currencies VALUES('RHD',2);
INSERT INTO currencies VALUES('ROL',2);
INSERT INTO currencies VALUES('RON',2);
INSERT INTO currencies VALUES('RSD',2);
INSERT INTO currencies VALUES('RUB',2);
INSERT INTO currencies VALUES('RUR',2);
INSERT INTO currencies VALUES('RWF',0);
INSERT INTO currencies VALUES('SAR',2);
INSERT INTO currencies VALUES('SBD',2);
INSERT INTO currencies VALUES('SCR',2);
INSERT INTO currencies VALUES('SDD',2);
INSERT INTO currencies VALUES('SDG',2);
INSERT INTO currencies VALUES('SDP',2);
INSERT INTO currencies VALUES('SEK',2);
INSERT INTO currencies VALUES('SGD',2);
INSERT INTO currencies VALUES('SHP',2);
INSERT INTO currencies VALUES('SIT',2);
INSERT INTO currencies VALUES('SKK',2);
INSERT INTO currencies VALUES('SLE',2);
INSERT INTO currencies VALUES('SLL',0);
INSERT INTO currencies VALUES('SOS',0);
INSERT INTO currencies VALUES('SRD',2);
INSERT INTO currencies VALUES('SRG',2);
INSERT INTO currencies VALUES('SSP',2);
INSERT INTO currencies VALUES('STD',0);
INSERT INTO currencies VALUES('STN',2);
INSERT INTO currencies VALUES('SUR',2);
INSERT INTO currencies VALUES('SVC',2);
INSERT INTO currencies VALUES('SYP',0);
INSERT INTO currencies VALUES('SZL',2);
INSERT INTO currencies VALUES('THB',2);
INSERT INTO currencies VALUES('TJR',2);
INSERT INTO currencies VALUES('TJS',2);
INSERT INTO currencies VALUES('TMM',0);
INSERT INTO currencies VALUES('TMT',2);
INSERT INTO currencies VALUES('TND',3);
INSERT INTO currencies VALUES('TOP',2);
INSERT INTO currencies VALUES('TPE',2);
INSERT INTO currencies VALUES('TRL',0);
INSERT INTO currencies VALUES('TRY',2);
INSERT INTO currencies VALUES('TTD',2);
INSERT INTO currencies VALUES('TWD',2);
INSERT INTO currencies VALUES('TZS',2);
INSERT INTO currencies VALUES('UAH',2);
INSERT INTO currencies VALUES('UAK',2);
INSERT INTO currencies VALUES('UGS',2);
INSERT INTO currencies VALUES('UGX',0);
INSERT INTO currencies VALUES('USD',2);
INSERT INTO currencies VALUES('USN',2);
INSERT INTO currencies VALUES('USS',2);
INSERT INTO currencies VALUES('UYI',0);
INSERT INTO currencies VALUES('UYP',2);
INSERT INTO currencies VALUES('UYU',2);
INSERT INTO currencies VALUES('UYW',4);
INSERT INTO currencies VALUES('UZS',2);
INSERT INTO currencies VALUES('VEB',2);
INSERT INTO currencies VALUES('VED',2);
INSERT INTO currencies VALUES('VEF',2);
INSERT INTO currencies VALUES('VES',2);
INSERT INTO currencies VALUES('VND',0);
INSERT INTO currencies VALUES('VNN',2);
INSERT INTO currencies VALUES('VUV',0);
INSERT INTO currencies VALUES('WST',2);
INSERT INTO currencies VALUES('XAD',2);
INSERT INTO currencies VALUES('XAF',0);
INSERT INTO currencies VALUES('XAG',2);
INSERT INTO currencies VALUES('XAU',2);
INSERT INTO currencies VALUES('XBA',2);
INSERT INTO currencies VALUES('XBB',2);
INSERT INTO currencies VALUES('XBC',2);
INSERT INTO currencies VALUES('XBD',2);
INSERT INTO currencies VALUES('XCD',2);
INSERT INTO currencies VALUES('XCG',2);
INSERT INTO currencies VALUES('XDR',2);
INSERT INTO currencies VALUES('XEU',2);
INSERT INTO currencies VALUES('XFO',2);
INSERT INTO currencies VALUES('XFU',2);
INSERT INTO currencies VALUES('XOF',0);
INSERT INTO currencies VALUES('XPD',2);
INSERT INTO currencies VALUES('XPF',0);
INSERT INTO currencies VALUES('XPT',2);
INSERT INTO currencies VALUES('XRE',2);
INSERT INTO currencies VALUES('XSU',2);
INSERT INTO currencies VALUES('XTS',2);
INSERT INTO currencies VALUES('XUA',2);
INSERT INTO currencies VALUES('XXX',2);
INSERT INTO currencies VALUES('YDD',2);
INSERT INTO currencies VALUES('YER',0);
INSERT INTO currencies VALUES('YUD',2);
INSERT INTO currencies VALUES('YUM',2);
INSERT INTO currencies VALUES('YUN',2);
INSERT INTO currencies VALUES('YUR',2);
INSERT INTO currencies VALUES('ZAL',2);
INSERT INTO currencies VALUES('ZAR',2);
INSERT INTO currencies VALUES('ZMK',0);
INSERT INTO currencies VALUES('ZMW',2);
INSERT INTO currencies VALUES('ZRN',2);
INSERT INTO currencies VALUES('ZRZ',2);
INSERT INTO currencies VALUES('ZWD',0);
INSERT INTO currencies VALUES('ZWG',2);
INSERT INTO currencies VALUES('ZWL',2);
INSERT INTO currencies VALUES('ZWR',2);
CREATE TABLE series (
	id VARCHAR NOT NULL, 
	name VARCHAR, 
	status VARCHAR(32) NOT NULL, 
	switching BOOLEAN NOT NULL, 
	on_credit BOOLEAN NOT NULL, 
	CONSTRAINT pk_series PRIMARY KEY (id), 
	CONSTRAINT fk_series_id FOREIGN KEY(id) REFERENCES orders (id) ON DELETE CASCADE
);
CREATE TABLE report_days (
	day DATE NOT NULL, 
	providers TEXT NOT NULL, 
	CONSTRAINT pk_report_days PRIMARY KEY (day)
);
CREATE TABLE charged_costs (
	package_id VARCHAR NOT NULL, 
	listed TEXT NOT NULL, 
	provider VARCHAR NOT NULL, 
	charged TEXT NOT NULL, 
	seen_at DATETIME NOT NULL, 
	applies BOOLEAN NOT NULL, 
	repeated BOOLEAN NOT NULL, 
	CONSTRAINT pk_charged_costs PRIMARY KEY (package_id, listed)
);
CREATE TABLE hiding_rules (
	id VARCHAR NOT NULL, 
	provider VARCHAR, 
	country VARCHAR, 
	coverage VARCHAR(32), 
	below_data_bytes BIGINT, 
	above_data_bytes BIGINT, 
	keep_top_ups BOOLEAN NOT NULL, 
	CONSTRAINT pk_hiding_rules PRIMARY KEY (id)
);
INSERT INTO hiding_rules VALUES('hid_dtqjy9j1zb07mhwfdvf5e0av','esimgo','TR',NULL,NULL,NULL,0);
CREATE TABLE package_names (
	package_id VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	CONSTRAINT pk_package_names PRIMARY KEY (package_id)
);
CREATE TABLE shop_settings (
	id VARCHAR NOT NULL, 
	price_endings TEXT NOT NULL, 
	least_margin TEXT, 
	least_margin_percent TEXT, 
	neutral_names BOOLEAN NOT NULL, 
	featured_places TEXT NOT NULL, 
	CONSTRAINT pk_shop_settings PRIMARY KEY (id)
);
INSERT INTO shop_settings VALUES('shop','["0.99"]',NULL,NULL,0,'["JP"]');
CREATE TABLE IF NOT EXISTS "provider_writes" (
	id VARCHAR NOT NULL, 
	order_id VARCHAR, 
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
CREATE TABLE promo_codes (
	id VARCHAR NOT NULL, 
	code VARCHAR NOT NULL, 
	percent_off TEXT, 
	amount_off_minor BIGINT, 
	currency VARCHAR NOT NULL, 
	places TEXT NOT NULL, 
	first_order_only BOOLEAN NOT NULL, 
	enabled BOOLEAN NOT NULL, 
	starts_at DATETIME, 
	ends_at DATETIME, 
	max_uses INTEGER, 
	max_uses_per_subscriber INTEGER, 
	uses INTEGER NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_promo_codes PRIMARY KEY (id), 
	CONSTRAINT uq_promo_codes_code UNIQUE (code)
);
INSERT INTO promo_codes VALUES('promo_1k33rtczwnrrmpqjq173e79f','SPRING','"10"',NULL,'USD','[]',0,1,NULL,NULL,5,NULL,1,'2026-12-21 05:34:06.476349');
CREATE TABLE promo_uses (
	holder_id VARCHAR NOT NULL, 
	promo_id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	unpaid BOOLEAN NOT NULL, 
	CONSTRAINT pk_promo_uses PRIMARY KEY (holder_id), 
	CONSTRAINT fk_promo_uses_promo_id FOREIGN KEY(promo_id) REFERENCES promo_codes (id), 
	CONSTRAINT fk_promo_uses_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
INSERT INTO promo_uses VALUES('ord_1k33rtg8v48w2nyn4r9fyyvr','promo_1k33rtczwnrrmpqjq173e79f','sub_1k33rtd1wbk5w25h927ab2yq',0);
CREATE TABLE promo_guesses (
	subscriber_id VARCHAR NOT NULL, 
	wrong INTEGER NOT NULL, 
	since DATETIME NOT NULL, 
	CONSTRAINT pk_promo_guesses PRIMARY KEY (subscriber_id), 
	CONSTRAINT fk_promo_guesses_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
CREATE TABLE card_payments (
	id VARCHAR NOT NULL, 
	status VARCHAR(32) NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	idempotency_key VARCHAR NOT NULL, 
	fingerprint VARCHAR NOT NULL, 
	package TEXT, 
	esim_id VARCHAR, 
	amount_minor BIGINT NOT NULL, 
	discount_minor BIGINT NOT NULL, 
	received_minor BIGINT NOT NULL, 
	fee_minor BIGINT NOT NULL, 
	refund_minor BIGINT NOT NULL, 
	outside_refund_minor BIGINT NOT NULL, 
	failed_refund_minor BIGINT NOT NULL, 
	disputed_minor BIGINT NOT NULL, 
	dispute_fee_minor BIGINT NOT NULL, 
	uncollected_minor BIGINT NOT NULL, 
	currency VARCHAR NOT NULL, 
	promo_code VARCHAR, 
	order_id VARCHAR, 
	failure TEXT, 
	reference VARCHAR, 
	decline_code VARCHAR, 
	capture_before DATETIME, 
	last_write VARCHAR(32) NOT NULL, 
	setbacks INTEGER NOT NULL, 
	reads INTEGER NOT NULL, 
	read_at DATETIME NOT NULL, 
	hurried BOOLEAN NOT NULL, 
	dispute_status VARCHAR, 
	refund_reference VARCHAR, 
	attention VARCHAR(32), 
	warned_of_expiry BOOLEAN NOT NULL, 
	created_at DATETIME NOT NULL, 
	expires_at DATETIME NOT NULL, 
	settled_at DATETIME, 
	CONSTRAINT pk_card_payments PRIMARY KEY (id), 
	CONSTRAINT fk_card_payments_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT fk_card_payments_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id), 
	CONSTRAINT fk_card_payments_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT uq_card_payments_subscriber_id_idempotency_key UNIQUE (subscriber_id, idempotency_key), 
	CONSTRAINT uq_card_payments_order_id UNIQUE (order_id), 
	CONSTRAINT uq_card_payments_reference UNIQUE (reference)
);
INSERT INTO card_payments VALUES('pay_1k33rtf948de9kby9e94chsg','PAID','sub_1k33rtd1wbk5w25h927ab2yq','86c352e4-8692-417a-b0f7-30191258fafa','719db89c423705fa65f9958e15e1d5a972f8b7e6832f6c0b269544010ff02a3d','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}',NULL,720,79,720,51,0,0,0,0,0,0,'USD','SPRING','ord_1k33rtg8v48w2nyn4r9fyyvr',NULL,'pi_1ed098e9f17e5c784617f1d9',NULL,'2026-12-28 05:34:08.000000','CAPTURE',0,3,'2026-12-21 05:34:10.018845',0,NULL,NULL,NULL,0,'2026-12-21 05:34:08.875869','2026-12-21 06:04:08.875885','2026-12-21 05:34:09.992047');
INSERT INTO card_payments VALUES('pay_1k33rtgde4knyv2meqffvs3r','PAID','sub_1k33rtd1wbk5w25h927ab2yq','7e678f86-6c40-436f-8f22-4322d043962c','40c4c70da5afd7a2eafda52ee865e07ad866578f749bfe7336bc7b42c9ab37a7','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}',NULL,799,0,799,53,799,0,0,0,0,0,'USD',NULL,'ord_1k33rthe442smjm4g9ssvnrc',NULL,'pi_561b562bd9d27f1d55d0ac5a',NULL,'2026-12-28 05:34:10.000000','CAPTURE',0,4,'2026-12-21 05:34:11.652132',0,NULL,'re_54f01d5c0d3d0c047f082a7b',NULL,0,'2026-12-21 05:34:10.065620','2026-12-21 06:04:10.065633','2026-12-21 05:34:11.225993');
CREATE TABLE card_entries (
	id VARCHAR NOT NULL, 
	payment_id VARCHAR NOT NULL, 
	order_id VARCHAR, 
	subscriber_id VARCHAR NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	amount_minor BIGINT NOT NULL, 
	currency VARCHAR NOT NULL, 
	booked_at DATETIME NOT NULL, 
	CONSTRAINT pk_card_entries PRIMARY KEY (id), 
	CONSTRAINT fk_card_entries_payment_id FOREIGN KEY(payment_id) REFERENCES card_payments (id), 
	CONSTRAINT fk_card_entries_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT fk_card_entries_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
INSERT INTO card_entries VALUES('cent_1k33rtgck7rjb5dsy3h4apf9','pay_1k33rtf948de9kby9e94chsg','ord_1k33rtg8v48w2nyn4r9fyyvr','sub_1k33rtd1wbk5w25h927ab2yq','FEE',51,'USD','2026-12-21 05:34:10.038039');
INSERT INTO card_entries VALUES('cent_1k33rthhdna53h10d02z9km3','pay_1k33rtgde4knyv2meqffvs3r','ord_1k33rthe442smjm4g9ssvnrc','sub_1k33rtd1wbk5w25h927ab2yq','FEE',53,'USD','2026-12-21 05:34:11.244742');
CREATE TABLE receipts (
	id VARCHAR NOT NULL, 
	number BIGINT NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	subject_id VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	refunds_number BIGINT, 
	seller VARCHAR, 
	description VARCHAR NOT NULL, 
	payment VARCHAR(32) NOT NULL, 
	total_minor BIGINT NOT NULL, 
	discount_minor BIGINT NOT NULL, 
	promo_code VARCHAR, 
	currency VARCHAR NOT NULL, 
	settled_at DATETIME NOT NULL, 
	issued_at DATETIME NOT NULL, 
	CONSTRAINT pk_receipts PRIMARY KEY (id), 
	CONSTRAINT fk_receipts_order_id FOREIGN KEY(order_id) REFERENCES orders (id), 
	CONSTRAINT fk_receipts_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id), 
	CONSTRAINT uq_receipts_number UNIQUE (number), 
	CONSTRAINT uq_receipts_subject_id UNIQUE (subject_id)
);
INSERT INTO receipts VALUES('rct_1k33rtjab0nvkbdhsg3m766y',1,'SALE','ord_1k33rtdgdsd1pw8rwa65wwr1','ord_1k33rtdgdsd1pw8rwa65wwr1','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 500MB / 3 Days','WALLET',299,0,NULL,'USD','2026-12-21 05:34:07.194882','2026-12-21 05:34:12.061250');
INSERT INTO receipts VALUES('rct_1k33rtjab5abdewj0tqgt3mx',2,'SALE','ord_1k33rtdswx1wa5pam4ttsaq5','ord_1k33rtdswx1wa5pam4ttsaq5','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 1 GB 7 Days','WALLET',299,0,NULL,'USD','2026-12-21 05:34:07.346058','2026-12-21 05:34:12.061368');
INSERT INTO receipts VALUES('rct_1k33rtjab6cy9a3sctxavt9k',3,'SALE','ord_1k33rtdw7yjr8a6wy7sj0k6a','ord_1k33rtdw7yjr8a6wy7sj0k6a','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Pay as you go','WALLET',199,0,NULL,'USD','2026-12-21 05:34:07.580874','2026-12-21 05:34:12.061399');
INSERT INTO receipts VALUES('rct_1k33rtjab783z4yqdxpkshy9',4,'SALE','ord_1k33rte2s63cg13dhnjb7sgk','ord_1k33rte2s63cg13dhnjb7sgk','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 1GB 7d','WALLET',399,0,NULL,'USD','2026-12-21 05:34:07.718158','2026-12-21 05:34:12.061426');
INSERT INTO receipts VALUES('rct_1k33rtjab814fqf8st1b4jrp',5,'SALE','ord_1k33rte6sv31enpkpz613aff','ord_1k33rte6sv31enpkpz613aff','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 1 GB - 7 Days','WALLET',499,0,NULL,'USD','2026-12-21 05:34:07.778969','2026-12-21 05:34:12.061450');
INSERT INTO receipts VALUES('rct_1k33rtjab8qs0ghs25w72xrd',6,'SALE','ord_1k33rte903n0swptz5y0qff6','ord_1k33rte903n0swptz5y0qff6','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 1GB/Day, 1 day','WALLET',199,0,NULL,'USD','2026-12-21 05:34:07.992510','2026-12-21 05:34:12.061473');
INSERT INTO receipts VALUES('rct_1k33rtjab9f0d5kb0pdxmds1',7,'SALE','ord_1k33rtehet3y1m77xvnnjecm','ord_1k33rtehet3y1m77xvnnjecm','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: 1GB, 7 Days, Japan','WALLET',199,0,NULL,'USD','2026-12-21 05:34:08.224194','2026-12-21 05:34:12.061496');
INSERT INTO receipts VALUES('rct_1k33rtjaba8w4jk8cefcagat',8,'SALE','ord_1k33rteqmy32q1x66axjcb2m','ord_1k33rteqmy32q1x66axjcb2m','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'Top-up: Japan 1 GB 7 Days','WALLET',299,0,NULL,'USD','2026-12-21 05:34:08.343963','2026-12-21 05:34:12.061522');
INSERT INTO receipts VALUES('rct_1k33rtjabb2pdzddk8e6h3tb',9,'REFUND','ref_1k33rtev0c9ccypj55mtjhc2','ord_1k33rte2s63cg13dhnjb7sgk','sub_1k33rtd1wbk5w25h927ab2yq',4,NULL,'eSIM: Japan 1GB 7d','WALLET',399,0,NULL,'USD','2026-12-21 05:34:08.699487','2026-12-21 05:34:12.061549');
INSERT INTO receipts VALUES('rct_1k33rtjabbtcbm08fr51yxpt',10,'SALE','ord_1k33rtg8v48w2nyn4r9fyyvr','ord_1k33rtg8v48w2nyn4r9fyyvr','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 5 GB 30 Days','CARD',720,79,'SPRING','USD','2026-12-21 05:34:09.945788','2026-12-21 05:34:12.061572');
INSERT INTO receipts VALUES('rct_1k33rtjabchkb6q463g20b0t',11,'SALE','ord_1k33rthe442smjm4g9ssvnrc','ord_1k33rthe442smjm4g9ssvnrc','sub_1k33rtd1wbk5w25h927ab2yq',NULL,NULL,'eSIM: Japan 5 GB 30 Days','CARD',799,0,NULL,'USD','2026-12-21 05:34:11.160754','2026-12-21 05:34:12.061593');
INSERT INTO receipts VALUES('rct_1k33rtjabd7vs728wck5rx45',12,'REFUND','ref_1k33rthrxg6fa7a14d96mhnj','ord_1k33rthe442smjm4g9ssvnrc','sub_1k33rtd1wbk5w25h927ab2yq',11,NULL,'eSIM: Japan 5 GB 30 Days','CARD',799,0,NULL,'USD','2026-12-21 05:34:11.633751','2026-12-21 05:34:12.061615');
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES('esims','ix_esims_provider_revised_at','1000000 250000 1');
INSERT INTO sqlite_stat1 VALUES('esims','ix_esims_provider_id','1000000 250000 1');
INSERT INTO sqlite_stat1 VALUES('esims','sqlite_autoindex_esims_2','1000000 250000 1');
INSERT INTO sqlite_stat1 VALUES('orders','ix_orders_provider_id','1000000 250000 1');
INSERT INTO sqlite_stat1 VALUES('orders','ix_orders_kind_id','1000000 250000 1');
INSERT INTO sqlite_stat1 VALUES('orders','sqlite_autoindex_orders_2','1000000 250000 1');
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
CREATE INDEX ix_logins_subscriber_id ON logins (subscriber_id);
CREATE INDEX subscribers_search_due ON subscribers (id) WHERE search_text IS NULL;
CREATE INDEX subscribers_search_email ON subscribers (email COLLATE NOCASE);
CREATE INDEX esims_search_ending ON esims (substr(iccid, length(iccid) - 7));
CREATE TRIGGER subscribers_search_insert AFTER INSERT ON subscribers BEGIN INSERT INTO subscribers_search SELECT new.id, new.search_text WHERE length(new.search_text) >= 3; END;
CREATE TRIGGER subscribers_search_delete AFTER DELETE ON subscribers BEGIN DELETE FROM subscribers_search WHERE text MATCH '"' || replace(coalesce(old.search_text, ''), '"', '""') || '"' AND id = old.id; END;
CREATE TRIGGER subscribers_search_update AFTER UPDATE OF search_text ON subscribers WHEN old.search_text IS NOT new.search_text BEGIN DELETE FROM subscribers_search WHERE text MATCH '"' || replace(coalesce(old.search_text, ''), '"', '""') || '"' AND id = old.id; INSERT INTO subscribers_search SELECT new.id, new.search_text WHERE length(new.search_text) >= 3; END;
CREATE TRIGGER esims_search_insert AFTER INSERT ON esims BEGIN INSERT INTO esims_search SELECT new.id, new.iccid WHERE length(new.iccid) >= 3; END;
CREATE TRIGGER esims_search_delete AFTER DELETE ON esims BEGIN DELETE FROM esims_search WHERE text MATCH '"' || replace(coalesce(old.iccid, ''), '"', '""') || '"' AND id = old.id; END;
CREATE TRIGGER esims_search_update AFTER UPDATE OF iccid ON esims WHEN old.iccid IS NOT new.iccid BEGIN DELETE FROM esims_search WHERE text MATCH '"' || replace(coalesce(old.iccid, ''), '"', '""') || '"' AND id = old.id; INSERT INTO esims_search SELECT new.id, new.iccid WHERE length(new.iccid) >= 3; END;
CREATE INDEX ix_renewals_order_id ON renewals (order_id);
CREATE INDEX ix_esims_provider_revised_at ON esims (provider, revised_at) WHERE read_revision < revision;
CREATE INDEX ix_last_readings_provider_urgency_fetched_at ON last_readings (provider, urgency, fetched_at);
CREATE INDEX ix_last_readings_remaining_bytes ON last_readings (remaining_bytes);
CREATE INDEX ix_last_readings_remaining_basis_points ON last_readings (remaining_basis_points);
CREATE INDEX ix_last_readings_expires_at ON last_readings (expires_at);
CREATE INDEX ix_promo_uses_subscriber_id_promo_id ON promo_uses (subscriber_id, promo_id);
CREATE INDEX ix_card_payments_subscriber_id_id ON card_payments (subscriber_id, id);
CREATE INDEX ix_card_payments_attention_id ON card_payments (attention, id);
CREATE INDEX ix_card_entries_booked_at ON card_entries (booked_at);
PRAGMA writable_schema=OFF;
COMMIT;
