PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO alembic_version VALUES('0008');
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
INSERT INTO attempts VALUES('att_1k3cqeajw7tbebt5cwg9k0ea','ord_1k3cqeahrf0zbxmvvmpx7eax','esimdatastore','5c85650a-c09e-47de-84d9-e66f6a607730','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /orders","status":201,"reply":{"id":"f3084ac7-0c38-48ea-939e-7ae8c552d556","planId":"26e85b9f-24f2-4c7d-8402-489f3448726b","iccid":null,"operationType":"NEW","status":"PENDING","subscriptionStatus":"PENDING","planPrice":"2.04","provisioningFee":"0.50","salePrice":"2.54","createdAt":"2026-12-24T19:03:25.215Z"}}]','2026-12-24 19:03:25.202719');
INSERT INTO attempts VALUES('att_1k3cqear8gd58t9eeb651gdd','ord_1k3cqeahrf0zbxmvvmpx7eax','esimdatastore','5c85650a-c09e-47de-84d9-e66f6a607730','POLL','DONE',NULL,'[{"endpoint":"GET /esims/{id}","status":200,"reply":null}]','2026-12-24 19:03:25.379113');
INSERT INTO attempts VALUES('att_1k3cqeatb82vd0a0jpyjkxv9','ord_1k3cqeasv0999a0knnakrn4f','esimfly','f740b3f2-65ab-4f74-94e0-98d6fdbf6780','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1798139005455_00004","esimId":7004,"packageName":"Japan 1 GB 7 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.14","newBalance":"49998.30","processing_time_ms":5,"amount":"1.70","final_price":"1.70","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000004","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007004","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007004","unlimited":false,"total_volume":1073741824,"total_duration":7,"expired_time":"2027-06-22T19:03:25.455Z"}]}}]','2026-12-24 19:03:25.447461');
INSERT INTO attempts VALUES('att_1k3cqeay31dhhdmkztta6faf','ord_1k3cqeaxe46mgn4nsh3fj4hd','nxtl','1ca781c1-3022-46da-a493-236fada71160','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /esims/estimate","status":200,"reply":null},{"endpoint":"POST /esims","status":202,"reply":{"job_id":4401}}]','2026-12-24 19:03:25.570133');
INSERT INTO attempts VALUES('att_1k3cqeb1c3ff1aqcxstb7a4b','ord_1k3cqeaxe46mgn4nsh3fj4hd','nxtl','1ca781c1-3022-46da-a493-236fada71160','POLL','DONE',NULL,'[{"endpoint":"GET /jobs/{id}","status":200,"reply":null}]','2026-12-24 19:03:25.677696');
INSERT INTO attempts VALUES('att_1k3cqeb5dckjsa0hfs5jpwj2','ord_1k3cqeb2s68byadhj8rsjfnc','esimtech','2e95e88a-7b10-43e5-b017-b37b065e766b','SEND','DONE',NULL,'[{"endpoint":"esimStatusPerAccount","status":200,"reply":null},{"endpoint":"listSubscriber","status":200,"reply":null},{"endpoint":"getSingleSubscriber","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"affectPackageToSubscriber","status":200,"reply":{"status":{"code":0,"msg":"OK"},"affectPackageToSubscriber":{"iccid":"89990400000014331005","smdpServer":"smdp.example.com","activationCode":"[hidden]","urlQrCode":"[hidden]","subscriberId":1334,"esimId":50001334,"userSimName":"Sandbox_1334","subsPackageId":9004}}}]','2026-12-24 19:03:25.810177');
INSERT INTO attempts VALUES('att_1k3cqeb7sv9sz1k4rrh7dqxr','ord_1k3cqeb7b3dgr4yk2bj5kq1s','airalo','5ace6451-10dc-48ab-b69a-5a3da101a33d','SEND','DONE',NULL,'[{"endpoint":"POST /orders","status":200,"reply":{"data":{"id":1010,"code":"20261224-001010","currency":"USD","package_id":"japan-link-7days-1gb","quantity":1,"type":"sim","description":"5ace6451-10dc-48ab-b69a-5a3da101a33d","esim_type":"Prepaid","validity":7,"package":"Japan Link-1 GB - 7 Days","data":"1 GB","price":"4.5","created_at":"2026-12-24 19:03:25","manual_installation":"<p>Enter the address and the code.</p>","qrcode_installation":"[hidden]","installation_guides":{"en":"https://help.airalo.example/install"},"voice":null,"text":null,"pricing_model":"net_pricing","net_price":"2.90","sims":[{"id":1011,"created_at":"2026-12-24 19:03:25","iccid":"8999050000000001011","lpa":"[hidden]","imsis":null,"matching_id":"[hidden]","qrcode":"[hidden]","qrcode_url":"[hidden]","airalo_code":null,"apn_type":"manual","apn_value":"globaldata","apn":{"ios":{"apn_type":"automatic","apn_value":"globaldata"},"android":{"apn_type":"manual","apn_value":"globaldata"}},"is_roaming":true,"confirmation_code":null,"msisdn":null,"direct_apple_installation_url":"[hidden]"}]},"meta":{"message":"success"}}}]','2026-12-24 19:03:25.888385');
INSERT INTO attempts VALUES('att_1k3cqeba9a40f57062mp811g','ord_1k3cqeb9g72n3st1aqtmk39x','esimaccess','e40c9810-2bfe-4bf1-a4fc-6272c573104e','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /package/list","status":200,"reply":null},{"endpoint":"POST /esim/order","status":200,"reply":{"success":true,"errorCode":null,"errorMsg":null,"obj":{"orderNo":"B26122400000007","transactionId":"e40c9810-2bfe-4bf1-a4fc-6272c573104e"}}}]','2026-12-24 19:03:25.969760');
INSERT INTO attempts VALUES('att_1k3cqebdck7frc07fmjng1xg','ord_1k3cqeb9g72n3st1aqtmk39x','esimaccess','e40c9810-2bfe-4bf1-a4fc-6272c573104e','POLL','DONE',NULL,'[{"endpoint":"POST /esim/query","status":200,"reply":null}]','2026-12-24 19:03:26.071428');
INSERT INTO attempts VALUES('att_1k3cqebf5nbe8pf8hzxyza01','ord_1k3cqebegztk66gg2p59zmjp','esimgo','c6b50cb8-1f62-4a89-841a-d591cae1591b','SEND','ACCEPTED',NULL,'[{"endpoint":"POST /orders (validate)","status":200,"reply":null},{"endpoint":"POST /orders","status":200,"reply":{"order":[{"type":"bundle","item":"esim_1GB_7D_JP_V2","quantity":1,"AllowReassign":false,"subTotal":"1.85","pricePerUnit":"1.85","esims":[{"iccid":"8999070000000000004","matchingId":"[hidden]","smdpAddress":"smdp.example.com"}],"iccids":["8999070000000000004"]}],"total":"1.85","currency":"USD","createdDate":"2026-12-24T19:03:26.136911000Z","assigned":true,"status":"completed","statusMessage":"1 eSIMs assigned","orderReference":"15f0a7f2-b0ff-4778-911f-ebc454ca3c0a","sourceIP":"127.0.0.1"}}]','2026-12-24 19:03:26.129877');
INSERT INTO attempts VALUES('att_1k3cqebgt81cjkgaty46zykq','ord_1k3cqebegztk66gg2p59zmjp','esimgo','c6b50cb8-1f62-4a89-841a-d591cae1591b','POLL','DONE',NULL,'[{"endpoint":"GET /esims/{iccid}","status":200,"reply":null},{"endpoint":"PUT /esims","status":200,"reply":{"status":"success"}}]','2026-12-24 19:03:26.183726');
INSERT INTO attempts VALUES('att_1k3cqebnreh8vnm00gztfn97','ord_1k3cqebmcnrg5dtx27nf9q0e','esimfly','b5f6b62f-5664-4498-8926-3860159b6276','SEND','DONE',NULL,'[{"endpoint":"POST /topup/order","status":200,"reply":{"success":true,"message":"Top-up applied","orderReference":"topup_1798139006352_00005","iccid":"8999023667000000004","packageName":"Japan 1 GB 7 Days","status":"completed","amount":"1.70","currency":"USD","profit":"0.14","newBalance":"49996.60","processing_time_ms":5,"esimData":{"newTotalVolumeGB":"2.0","newRemainingVolumeGB":"1.9","expiredTime":"January 7, 2027 at 07:03 PM"}}}]','2026-12-24 19:03:26.345719');
INSERT INTO attempts VALUES('att_1k3cqebtysa92a1jgrgtsnbn','ref_1k3cqebs0j7c3hqfz1bdz01h','esimtech','7d2c6942-c455-4a03-8ce1-3fc06a631ce8','SEND','ACCEPTED',NULL,'[{"endpoint":"getSingleSubscriber","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"modifySubscriberPrepaidPackageStatus","status":200,"reply":{"status":{"code":0,"msg":"OK"}}}]','2026-12-24 19:03:26.516047');
INSERT INTO attempts VALUES('att_1k3cqebwh22etpr2hsk4yp5z','ref_1k3cqebs0j7c3hqfz1bdz01h','esimtech','7d2c6942-c455-4a03-8ce1-3fc06a631ce8','POLL','DONE',NULL,'[{"endpoint":"listSubscriberPrepaidPackages","status":200,"reply":null},{"endpoint":"subscriberUsageOverPeriod","status":200,"reply":null},{"endpoint":"deleteSubscriberPackage","status":200,"reply":{"status":{"code":0,"msg":"OK"}}}]','2026-12-24 19:03:26.567533');
INSERT INTO attempts VALUES('att_1k3cqec1m74f8dabcn7rndab','pay_1k3cqebzztay0cscqejg449p','stripe','5fb06884-0162-4916-b2ba-569673064c5d','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents","status":200,"reply":{"id":"pi_5ff2f4eaa208ee946d0e8e4b","status":"requires_payment_method","amount":720,"amount_received":0,"currency":"usd"}}]','2026-12-24 19:03:26.734593');
INSERT INTO attempts VALUES('att_1k3cqed0zzt92rm27xgdc23g','ord_1k3cqeczd3a2gy05adb7keby','esimfly','8abde60a-14b9-482f-95f6-a3f7e5f87b73','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1798139007770_00006","esimId":7005,"packageName":"Japan 5 GB 30 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.49","newBalance":"49990.50","processing_time_ms":5,"amount":"6.10","final_price":"6.10","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000005","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007005","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007005","unlimited":false,"total_volume":5368709120,"total_duration":30,"expired_time":"2027-06-22T19:03:27.770Z"}]}}]','2026-12-24 19:03:27.762459');
INSERT INTO attempts VALUES('att_1k3cqed41pzde8vcbqpm0q4v','pay_1k3cqebzztay0cscqejg449p','stripe','f8c97265-7e9b-4190-b953-822dbd9da057','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents/{id}/capture","status":200,"reply":{"id":"pi_5ff2f4eaa208ee946d0e8e4b","status":"succeeded","amount":720,"amount_received":720,"currency":"usd"}}]','2026-12-24 19:03:27.862560');
INSERT INTO attempts VALUES('att_1k3cqed8y9jfc3sj2nsyns2c','pay_1k3cqed892vbrv72dtkf9f1q','stripe','b6074224-513f-4632-b801-49e15b56c698','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents","status":200,"reply":{"id":"pi_97ddc6bad6336390d9d11cf4","status":"requires_payment_method","amount":799,"amount_received":0,"currency":"usd"}}]','2026-12-24 19:03:28.022857');
INSERT INTO attempts VALUES('att_1k3cqee8r97pqnf0fp15f35a','ord_1k3cqee7xc5drxhegajf9h4g','esimfly','720f15e8-e235-4486-936e-ea8482f979be','SEND','DONE',NULL,'[{"endpoint":"POST /esims/order","status":200,"reply":{"success":true,"message":"Order placed","orderReference":"order_1798139009074_00007","esimId":7006,"packageName":"Japan 5 GB 30 Days","status":"completed","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","profit":"0.49","newBalance":"49984.40","processing_time_ms":5,"amount":"6.10","final_price":"6.10","currency":"USD","paymentMethod":"balance","quantity":1,"requestedQuantity":1,"esims":[{"iccid":"8999023667000000006","lpaString":"[hidden]","qrCodeUrl":"[hidden]","directAppleInstallUrl":"[hidden]","directAndroidInstallUrl":"[hidden]","status":"New","isPending":false,"imsi":"001010000007006","sim_status":"AFFECTED","esim_status":"Assigned (Not Installed)","profile_status":null,"msisdn":"48000007006","unlimited":false,"total_volume":5368709120,"total_duration":30,"expired_time":"2027-06-22T19:03:29.074Z"}]}}]','2026-12-24 19:03:29.065290');
INSERT INTO attempts VALUES('att_1k3cqeec2a0zdh8gpra15g7m','pay_1k3cqed892vbrv72dtkf9f1q','stripe','d6e63141-e48d-4222-b601-f50bf0ae143f','SEND','DONE',NULL,'[{"endpoint":"POST /v1/payment_intents/{id}/capture","status":200,"reply":{"id":"pi_97ddc6bad6336390d9d11cf4","status":"succeeded","amount":799,"amount_received":799,"currency":"usd"}}]','2026-12-24 19:03:29.173862');
INSERT INTO attempts VALUES('att_1k3cqeej7vcpzrc1eq8z1z77','ref_1k3cqeegcb9wmmvgy3fsmab0','esimfly','4e0ad0f4-6134-48fc-a9b4-7c009db3e004','SEND','DONE',NULL,'[{"endpoint":"GET /esims/usage/query","status":200,"reply":null},{"endpoint":"GET /esims","status":200,"reply":null},{"endpoint":"GET /esims/order","status":200,"reply":null},{"endpoint":"GET /orders","status":200,"reply":null},{"endpoint":"GET /balance","status":200,"reply":null},{"endpoint":"GET /orders","status":200,"reply":null},{"endpoint":"POST /esims/cancel","status":200,"reply":{"success":true,"message":"1 of 1 cancelled","data":{"order_reference":"order_1798139009074_00007","total_esims":1,"cancelled_esims":1,"failed_esims":0,"refunded_amount":"6.10","currency":"USD","refund_method":"balance","balance_credited":true,"partial_cancellation":false,"cancel_results":[{"esimId":7006,"iccid":"8999023667000000006","success":true,"refundAmount":"6.10"}]}}}]','2026-12-24 19:03:29.376133');
INSERT INTO attempts VALUES('att_1k3cqeekk2yavbcnkakcfdq8','ref_1k3cqeegcb9wmmvgy3fsmab0','stripe','2755bfa9-85d0-44b7-9359-2a28a27777b1','SEND','DONE',NULL,'[{"endpoint":"GET /v1/refunds","status":200,"reply":null},{"endpoint":"GET /v1/payment_intents/{id}","status":200,"reply":null},{"endpoint":"POST /v1/refunds","status":200,"reply":{"id":"re_b9ab260418670db973bab3ea","status":"succeeded","amount":799,"currency":"usd"}}]','2026-12-24 19:03:29.420407');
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
INSERT INTO audit_entries VALUES('aud_1k3cqea3rgz9qs4av16ta8wv','admin-key','setMarkup','{"scope":"PROVIDER","target":"esimfly","percent":"20"}','OK',NULL,'7452ec8d3dfe0c1d7dcc49c9','2026-12-24 19:03:24.708186');
INSERT INTO audit_entries VALUES('aud_1k3cqea6fkk6atzwezgza7jm','admin-key','addHidingRule','{"provider":"esimgo","country":"TR"}','OK','hid_dtqjy9j1zb07mhwfdvf5e0av','afb712b4b1bc7c3a7accc5c9','2026-12-24 19:03:24.796617');
INSERT INTO audit_entries VALUES('aud_1k3cqea8v73qredvb8w12yyw','admin-key','updateShopSettings','{"priceEndings":["0.99"],"featuredPlaces":["JP"]}','OK','shop','c090d6019d6961a5c3f3936c','2026-12-24 19:03:24.874046');
INSERT INTO audit_entries VALUES('aud_1k3cqeac2qqjsp8p6y9sdz0g','admin-key','createPromoCode','{"code":"SPRING","percentOff":"10","maxUses":5}','OK','promo_1k3cqeac64wb6tzkq1jhkhk7','ca6baa3ffe3bc6c8bc9f335d','2026-12-24 19:03:24.980411');
INSERT INTO audit_entries VALUES('aud_1k3cqeacph4pent400gay2gq','admin-key','createAlertRule','{"name":"[hidden]","metric":"DATA_LEFT_PERCENT","threshold":"5"}','OK','rule_1k3cqeactc73nkvk80mb67pj','5d850885da6612a399ff50a1','2026-12-24 19:03:25.000783');
INSERT INTO audit_entries VALUES('aud_1k3cqeaddqr7gcrjx50pmc3y','admin-key','createSubscriber','{"externalId":"[hidden]","name":"[hidden]"}','OK','sub_1k3cqeadth59hwgnak9r6rxw','462ee31875d5ab3a616e3d3e','2026-12-24 19:03:25.024117');
INSERT INTO audit_entries VALUES('aud_1k3cqeaen30cwadf5cwfhe9b','admin-key','createSubscriberToken','{"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','OK','sub_1k3cqeadth59hwgnak9r6rxw','018f467d88d76f6c71103df4','2026-12-24 19:03:25.064385');
INSERT INTO audit_entries VALUES('aud_1k3cqeaf64y6wpx02mzdt2br','admin-key','creditWallet','{"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw","idempotencyKey":"fda5ef5d-5d2c-4eb1-93b4-e589a3947d2f","amount":"200"}','OK','wal_1k3cqeae1ds5e0kznpj229fe','6e714f010739a09bed748045','2026-12-24 19:03:25.081857');
INSERT INTO audit_entries VALUES('aud_1k3cqeahdhtks246zn1483xg','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"d64364d3-e80c-4e6d-9798-a1440cb63362","waitSeconds":30,"packageId":"pkg_0efgjsr0w70w0p6bcbjx2nm7"}','OK','ord_1k3cqeahrf0zbxmvvmpx7eax','8f3b068d3a989de0523524cf','2026-12-24 19:03:25.155035');
INSERT INTO audit_entries VALUES('aud_1k3cqeaspz44tbwpx4axcm7j','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"06764783-9a97-4d7c-a909-ac6b338be5de","waitSeconds":30,"packageId":"pkg_kpa247afw77nn83m0dqqteky"}','OK','ord_1k3cqeasv0999a0knnakrn4f','4bed64deb671f1382e918db4','2026-12-24 19:03:25.426730');
INSERT INTO audit_entries VALUES('aud_1k3cqeax9dbfwmz5934rc751','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"da29dd55-5834-4d64-8ecc-436ed0651e04","waitSeconds":30,"packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm"}','OK','ord_1k3cqeaxe46mgn4nsh3fj4hd','a860f54e5e2f6619cd68d3cf','2026-12-24 19:03:25.543974');
INSERT INTO audit_entries VALUES('aud_1k3cqeb2kfgqf8h9tsnb70hc','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"ca0bb45f-a253-47ac-a46e-e68adefa30a4","waitSeconds":30,"packageId":"pkg_h370q9fnxhw3t670r23kb74f"}','OK','ord_1k3cqeb2s68byadhj8rsjfnc','200022276b75db4f9e47d5c3','2026-12-24 19:03:25.718108');
INSERT INTO audit_entries VALUES('aud_1k3cqeb76vm5gn02yj61k3cj','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"b3ce5064-a220-4c4c-875f-feae87c453c4","waitSeconds":30,"packageId":"pkg_6k0m494a9yahmv8rc8ng4vv4"}','OK','ord_1k3cqeb7b3dgr4yk2bj5kq1s','914d4dd7216b2f3d19a04814','2026-12-24 19:03:25.868987');
INSERT INTO audit_entries VALUES('aud_1k3cqeb9btvv8h75a8xft8y0','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"0301fed6-9144-4593-91e3-bfaf55ebd54c","waitSeconds":30,"packageId":"pkg_wj32q19866a6w09fc4j1nfkx"}','OK','ord_1k3cqeb9g72n3st1aqtmk39x','327b187aec9f3d68eba4b7c5','2026-12-24 19:03:25.939621');
INSERT INTO audit_entries VALUES('aud_1k3cqebeavcn06gjnwej1c9h','sub_1k3cqeadth59hwgnak9r6rxw','purchaseEsim','{"idempotencyKey":"a06a2e62-65e1-4d59-9317-cb8b3328548e","waitSeconds":30,"packageId":"pkg_pb7s03sevxqnn6ck9w5rtwhd"}','OK','ord_1k3cqebegztk66gg2p59zmjp','88ba7168c01f6713ced930fb','2026-12-24 19:03:26.102496');
INSERT INTO audit_entries VALUES('aud_1k3cqebktvtqpgs49h8pqjhe','sub_1k3cqeadth59hwgnak9r6rxw','topUpEsim','{"idempotencyKey":"8a70048a-f7fc-4155-a585-e1879b11fb29","waitSeconds":30,"esimId":"esim_1k3cqeatymnq6y0bc8m1mk97","packageId":"pkg_tgm3qh4ywxbzfczwswht4z7a"}','OK','ord_1k3cqebmcnrg5dtx27nf9q0e','45c786474c4c7ab08f4c3a09','2026-12-24 19:03:26.282787');
INSERT INTO audit_entries VALUES('aud_1k3cqebqmwraa77mtxpvqh8j','sub_1k3cqeadth59hwgnak9r6rxw','refundOrder','{"orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","waitSeconds":30}','OK','ord_1k3cqeb2s68byadhj8rsjfnc','24d1e7ab1fcd4fea1ce941cc','2026-12-24 19:03:26.407698');
INSERT INTO audit_entries VALUES('aud_1k3cqebxwc6ax8zpfc7n1yqx','sub_1k3cqeadth59hwgnak9r6rxw','suspendEsim','{"esimId":"esim_1k3cqeb18ag517hvevk8mzrz"}','OK','esim_1k3cqeb18ag517hvevk8mzrz','831264533c91726a0e113059','2026-12-24 19:03:26.611963');
INSERT INTO audit_entries VALUES('aud_1k3cqebzvfcjk4gdvxe6ysx5','sub_1k3cqeadth59hwgnak9r6rxw','startCardPayment','{"idempotencyKey":"fd9f84fc-35dd-471d-8273-12f9ca8cebc4","packageId":"pkg_34h8yskdjece41cxhmvng4sw","promoCode":"SPRING"}','OK','pay_1k3cqebzztay0cscqejg449p','206aa9727b479c247603eea0','2026-12-24 19:03:26.676554');
INSERT INTO audit_entries VALUES('aud_1k3cqed863thxa8pj1958vvr','sub_1k3cqeadth59hwgnak9r6rxw','startCardPayment','{"idempotencyKey":"e3ced690-366b-4b40-b21e-f58ed241ec43","packageId":"pkg_34h8yskdjece41cxhmvng4sw"}','OK','pay_1k3cqed892vbrv72dtkf9f1q','d6d96889aebdffb101f37b81','2026-12-24 19:03:27.998146');
INSERT INTO audit_entries VALUES('aud_1k3cqeefpeemce5v1yp402jw','sub_1k3cqeadth59hwgnak9r6rxw','refundOrder','{"orderId":"ord_1k3cqee7xc5drxhegajf9h4g","waitSeconds":30}','OK','ord_1k3cqee7xc5drxhegajf9h4g','901743d2a60f17b1edcb3d7f','2026-12-24 19:03:29.292840');
INSERT INTO audit_entries VALUES('aud_1k3cqeen5j60q0ctema7rqvs','admin-key','createSubscriber','{}','OK','sub_1k3cqeenht147b2acgvtyefq','ca443571b4e0259d53989bab','2026-12-24 19:03:29.472123');
INSERT INTO audit_entries VALUES('aud_1k3cqeenvr15svxq3nh81h2m','admin-key','createSubscriberToken','{"subscriberId":"sub_1k3cqeenht147b2acgvtyefq"}','OK','sub_1k3cqeenht147b2acgvtyefq','df56aad6413ad91015962a33','2026-12-24 19:03:29.494838');
INSERT INTO audit_entries VALUES('aud_1k3cqeep6jjnkacnekvj88p5','admin-key','creditWallet','{"subscriberId":"sub_1k3cqeenht147b2acgvtyefq","idempotencyKey":"68a2f07a-185e-44f1-b499-6e09b58d7f39","amount":"1"}','OK','wal_1k3cqeenk5t2mnp5tk7p38j0','cc1d12224ecea4bac4e670d5','2026-12-24 19:03:29.505946');
INSERT INTO audit_entries VALUES('aud_1k3cqeepqa0hvfh9a6mmn0hg','admin-key','createSubscriber','{}','OK','sub_1k3cqeeq38z4mfythz2fvsx9','dc10014d2331ac0674666230','2026-12-24 19:03:29.523060');
INSERT INTO audit_entries VALUES('aud_1k3cqeeqc55sm4g76g3r1fpk','admin-key','createSubscriberToken','{"subscriberId":"sub_1k3cqeeq38z4mfythz2fvsx9"}','OK','sub_1k3cqeeq38z4mfythz2fvsx9','2cda413b22016e3f39b67b31','2026-12-24 19:03:29.544413');
INSERT INTO audit_entries VALUES('aud_1k3cqeeqq0vbhe17bshrh3wc','admin-key','creditWallet','{"subscriberId":"sub_1k3cqeeq38z4mfythz2fvsx9","idempotencyKey":"450656a2-c250-42c5-a0f6-ded310f75a17","amount":"1"}','OK','wal_1k3cqeeq4n45k09k7shfd0j3','13be31b82648fd30fd53147c','2026-12-24 19:03:29.555560');
INSERT INTO audit_entries VALUES('aud_1k3cqeerbrf7qyd49x9ppen8','admin-key','blockSubscriber','{"subscriberId":"sub_1k3cqeenht147b2acgvtyefq"}','OK','sub_1k3cqeenht147b2acgvtyefq','271712a28e127e0ed52dd0d9','2026-12-24 19:03:29.576793');
INSERT INTO audit_entries VALUES('aud_1k3cqees3xeaqwp6sd655tse','sub_1k3cqeeq38z4mfythz2fvsx9','deleteAccount','{}','OK','sub_1k3cqeeq38z4mfythz2fvsx9','cdf4baf1ca75c16dc28bd0e6','2026-12-24 19:03:29.601526');
CREATE TABLE catalog_offers (
	id VARCHAR NOT NULL, 
	provider VARCHAR NOT NULL, 
	offer TEXT NOT NULL, 
	listed BOOLEAN NOT NULL, 
	CONSTRAINT pk_catalog_offers PRIMARY KEY (id)
);
INSERT INTO catalog_offers VALUES('pkg_0ckc3r0fy9xnhy6q22w1qg9d','esimdatastore','{"code":"dbfe2e86-2e72-4894-9b7c-717d35936cc7","name":"Switzerland 5GB / 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["CH"],"cost":{"minor":850,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"},"description":"Prepaid data for Switzerland"}',1);
INSERT INTO catalog_offers VALUES('pkg_02tcdrbj4cyhf8asrr0jxa4h','esimaccess','{"code":"SBX0137@3d","name":"Japan 1GB/Day, 3 days","allowance":"UNLIMITED","validity_days":3,"countries":["JP"],"cost":{"minor":528,"currency":"USD"},"exact_cost":"5.2725","networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","daily_bytes":1073741824,"day_pass_of":"SBX0137","throttled_kbps":384,"notes":["After 1 GB in one day, data slows down until the next.","Start using it within 180 days of buying it."],"traits":{"price":"18500"}}',1);
INSERT INTO catalog_offers VALUES('pkg_01s7jj1667cvaj1ehsce6jk2','esimfly','{"code":"9000136","name":"Global 10 GB 30 Days","allowance":"LIMITED","data_bytes":10737418240,"validity_days":30,"countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"region":"Global","cost":{"minor":3860,"currency":"USD"},"networks":[{"name":"United Arab Emirates Mobile","country":"AE","technology":"5G"},{"name":"Argentina Mobile","country":"AR","technology":"5G"},{"name":"Austria Mobile","country":"AT","technology":"5G"},{"name":"Australia Mobile","country":"AU","technology":"5G"},{"name":"Belgium Mobile","country":"BE","technology":"5G"},{"name":"Brazil Mobile","country":"BR","technology":"5G"},{"name":"Canada Mobile","country":"CA","technology":"5G"},{"name":"Switzerland Mobile","country":"CH","technology":"5G"},{"name":"Germany Mobile","country":"DE","technology":"5G"},{"name":"Egypt Mobile","country":"EG","technology":"5G"},{"name":"Spain Mobile","country":"ES","technology":"5G"},{"name":"France Mobile","country":"FR","technology":"5G"},{"name":"United Kingdom Mobile","country":"GB","technology":"5G"},{"name":"Greece Mobile","country":"GR","technology":"5G"},{"name":"Indonesia Mobile","country":"ID","technology":"5G"},{"name":"India Mobile","country":"IN","technology":"5G"},{"name":"Italy Mobile","country":"IT","technology":"5G"},{"name":"Japan Mobile","country":"JP","technology":"5G"},{"name":"South Korea Mobile","country":"KR","technology":"5G"},{"name":"Morocco Mobile","country":"MA","technology":"5G"},{"name":"Mexico Mobile","country":"MX","technology":"5G"},{"name":"Netherlands Mobile","country":"NL","technology":"5G"},{"name":"New Zealand Mobile","country":"NZ","technology":"5G"},{"name":"Portugal Mobile","country":"PT","technology":"5G"},{"name":"Singapore Mobile","country":"SG","technology":"5G"},{"name":"Thailand Mobile","country":"TH","technology":"5G"},{"name":"Turkey Mobile","country":"TR","technology":"5G"},{"name":"United States Mobile","country":"US","technology":"5G"},{"name":"Vietnam Mobile","country":"VN","technology":"5G"},{"name":"South Africa Mobile","country":"ZA","technology":"5G"}]}',1);
INSERT INTO catalog_offers VALUES('pkg_4x5bzjvqvhbdda39g3gwm1dm','nxtl','{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR","cost_per_gb":{"AE":"2.64","AR":"2.36","AT":"0.73","AU":"1.09","BE":"0.82","BR":"2.00","CA":"1.91","CH":"1.18","DE":"0.73","EG":"2.55","ES":"0.64","FR":"0.64","GB":"0.73","GR":"0.82","ID":"1.09","IN":"1.45","IT":"0.73","JP":"1.00","KR":"1.09","MA":"2.45","MX":"2.09","NL":"0.73","NZ":"1.36","PT":"0.73","SG":"0.91","TH":"0.82","TR":"0.64","US":"1.00","VN":"1.09","ZA":"2.18"}}',1);
INSERT INTO catalog_offers VALUES('pkg_08sb4bvq7t4cxt3dzsds3vdk','esimgo','{"code":"esim_1GB_7D_BE_V2","name":"1GB, 7 Days, Belgium","allowance":"LIMITED","data_bytes":1000000000,"validity_days":7,"countries":["BE"],"cost":{"minor":165,"currency":"USD"},"starts":"FIRST_USE","traits":{"profile":"Profile 1"}}',1);
INSERT INTO catalog_offers VALUES('pkg_04r1870ryrar7hct9et81bw0','esimtech','{"code":"511","name":"Switzerland 1GB 7d","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["CH"],"retail_price":{"minor":299,"currency":"EUR"},"networks":[{"name":"Switzerland Mobile","country":"CH"}],"starts":"PURCHASE","lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}}',1);
INSERT INTO catalog_offers VALUES('pkg_02193pp5pakwst5knpp03zc5','airalo','{"code":"germany-link-30days-3gb","name":"Germany 3 GB - 30 Days","allowance":"LIMITED","data_bytes":3221225472,"validity_days":30,"countries":["DE"],"cost":{"minor":420,"currency":"USD"},"networks":[{"name":"Germany Mobile","country":"DE","technology":"5G"}],"starts":"FIRST_USE","description":"Data only.","notes":["It can be topped up for 180 days after its package ends."],"least_price":{"minor":600,"currency":"USD"}}',1);
CREATE TABLE catalog_syncs (
	provider VARCHAR NOT NULL, 
	synced_at DATETIME, 
	outdated BOOLEAN NOT NULL, loss_seen_at DATETIME, loss_left INTEGER, 
	CONSTRAINT pk_catalog_syncs PRIMARY KEY (provider)
);
INSERT INTO catalog_syncs VALUES('esimdatastore','2026-12-24 19:03:23.873281',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimaccess','2026-12-24 19:03:23.921864',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimfly','2026-12-24 19:03:23.966717',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('nxtl','2026-12-24 19:03:24.006019',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimgo','2026-12-24 19:03:24.049575',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('esimtech','2026-12-24 19:03:24.091343',0,NULL,NULL);
INSERT INTO catalog_syncs VALUES('airalo','2026-12-24 19:03:24.127117',0,NULL,NULL);
CREATE TABLE events (
	id VARCHAR NOT NULL, 
	type VARCHAR NOT NULL, 
	subject_id VARCHAR NOT NULL, 
	data TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	dispatched BOOLEAN NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (id)
);
INSERT INTO events VALUES('evt_1k3cqeafneh6hf74er59rj40','wallet.credited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqeafe66ahd7qebm6739r","kind":"CREDIT","orderId":null,"amount":{"amount":"200.00","currency":"USD"},"balance":{"amount":"200.00","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.097463',0);
INSERT INTO events VALUES('evt_1k3cqeaj3zvyqkvcmde65g0h','order.created','ord_1k3cqeahrf0zbxmvvmpx7eax','{"orderId":"ord_1k3cqeahrf0zbxmvvmpx7eax","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.177875',0);
INSERT INTO events VALUES('evt_1k3cqear0k19749s7bt6kq9w','esim.created','esim_1k3cqeaqwczty3740yajth96','{"esimId":"esim_1k3cqeaqwczty3740yajth96","iccid":"8999014034200000004","provider":"esimdatastore","status":"READY","orderId":"ord_1k3cqeahrf0zbxmvvmpx7eax","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.371013',0);
INSERT INTO events VALUES('evt_1k3cqear4msfevpsnvxqef34','order.completed','ord_1k3cqeahrf0zbxmvvmpx7eax','{"orderId":"ord_1k3cqeahrf0zbxmvvmpx7eax","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqeaqwczty3740yajth96","packageId":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.375164',0);
INSERT INTO events VALUES('evt_1k3cqear8aq2nh9my6dcfywt','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqear6vpxxdrbdbcn3df9","kind":"ORDER","orderId":"ord_1k3cqeahrf0zbxmvvmpx7eax","amount":{"amount":"-2.99","currency":"USD"},"balance":{"amount":"197.01","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.378933',0);
INSERT INTO events VALUES('evt_1k3cqeasz74zae8acmt35y3k','order.created','ord_1k3cqeasv0999a0knnakrn4f','{"orderId":"ord_1k3cqeasv0999a0knnakrn4f","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.435131',0);
INSERT INTO events VALUES('evt_1k3cqeav0aq5gaa8yrqpk1sa','esim.created','esim_1k3cqeatymnq6y0bc8m1mk97','{"esimId":"esim_1k3cqeatymnq6y0bc8m1mk97","iccid":"8999023667000000004","provider":"esimfly","status":"READY","orderId":"ord_1k3cqeasv0999a0knnakrn4f","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.469050',0);
INSERT INTO events VALUES('evt_1k3cqeav210m6v9wd0fzzjef','order.completed','ord_1k3cqeasv0999a0knnakrn4f','{"orderId":"ord_1k3cqeasv0999a0knnakrn4f","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqeatymnq6y0bc8m1mk97","packageId":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.470780',0);
INSERT INTO events VALUES('evt_1k3cqeav4r68s3r5vmc8qnhy','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqeav3c133hv24cf2fkq6","kind":"ORDER","orderId":"ord_1k3cqeasv0999a0knnakrn4f","amount":{"amount":"-2.99","currency":"USD"},"balance":{"amount":"194.02","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.473568',0);
INSERT INTO events VALUES('evt_1k3cqeaxm25cax3zjvjg98rz','order.created','ord_1k3cqeaxe46mgn4nsh3fj4hd','{"orderId":"ord_1k3cqeaxe46mgn4nsh3fj4hd","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.554778',0);
INSERT INTO events VALUES('evt_1k3cqeb19cq8gf4sg593qmxt','esim.created','esim_1k3cqeb18ag517hvevk8mzrz','{"esimId":"esim_1k3cqeb18ag517hvevk8mzrz","iccid":"89990300000000009004","provider":"nxtl","status":"READY","orderId":"ord_1k3cqeaxe46mgn4nsh3fj4hd","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.674920',0);
INSERT INTO events VALUES('evt_1k3cqeb1adr8sy5xz7g7qw1r','order.completed','ord_1k3cqeaxe46mgn4nsh3fj4hd','{"orderId":"ord_1k3cqeaxe46mgn4nsh3fj4hd","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqeb18ag517hvevk8mzrz","packageId":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.675976',0);
INSERT INTO events VALUES('evt_1k3cqeb1c0kmd51vz4kscsr0','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqeb1b60pwtrg85kwq0fh","kind":"ORDER","orderId":"ord_1k3cqeaxe46mgn4nsh3fj4hd","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"192.03","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.677601',0);
INSERT INTO events VALUES('evt_1k3cqeb2wnhdj5a213mjxv46','order.created','ord_1k3cqeb2s68byadhj8rsjfnc','{"orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","payment":"WALLET","price":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.727428',0);
INSERT INTO events VALUES('evt_1k3cqeb5rm71pqg9wgbatep0','esim.created','esim_1k3cqeb5qa82fy5p8dd672yg','{"esimId":"esim_1k3cqeb5qa82fy5p8dd672yg","iccid":"89990400000014331005","provider":"esimtech","status":"READY","orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.821595',0);
INSERT INTO events VALUES('evt_1k3cqeb5va7bzbjqv5fxndw8','order.completed','ord_1k3cqeb2s68byadhj8rsjfnc','{"orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqeb5qa82fy5p8dd672yg","packageId":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","payment":"WALLET","price":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.824355',0);
INSERT INTO events VALUES('evt_1k3cqeb5xc7c9gej8vq70m81','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqeb5wcbexgk21d9vt1sf","kind":"ORDER","orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","amount":{"amount":"-3.99","currency":"USD"},"balance":{"amount":"188.04","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.826453',0);
INSERT INTO events VALUES('evt_1k3cqeb7f1f7r5cp1n08wd1r','order.created','ord_1k3cqeb7b3dgr4yk2bj5kq1s','{"orderId":"ord_1k3cqeb7b3dgr4yk2bj5kq1s","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","payment":"WALLET","price":{"amount":"4.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.877314',0);
INSERT INTO events VALUES('evt_1k3cqeb8fxnzjwn5vccg4y7v','esim.created','esim_1k3cqeb8efsfh9kvxtag4aqw','{"esimId":"esim_1k3cqeb8efsfh9kvxtag4aqw","iccid":"8999050000000001011","provider":"airalo","status":"READY","orderId":"ord_1k3cqeb7b3dgr4yk2bj5kq1s","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.910988',0);
INSERT INTO events VALUES('evt_1k3cqeb8had9ct68r9w4ccbh','order.completed','ord_1k3cqeb7b3dgr4yk2bj5kq1s','{"orderId":"ord_1k3cqeb7b3dgr4yk2bj5kq1s","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqeb8efsfh9kvxtag4aqw","packageId":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","payment":"WALLET","price":{"amount":"4.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.912416',0);
INSERT INTO events VALUES('evt_1k3cqeb8k8fa9ah5c2emazgn','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqeb8j7m0065x9s9wy5fr","kind":"ORDER","orderId":"ord_1k3cqeb7b3dgr4yk2bj5kq1s","amount":{"amount":"-4.99","currency":"USD"},"balance":{"amount":"183.05","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.914406',0);
INSERT INTO events VALUES('evt_1k3cqeb9kv5q2mft8vt5ermf','order.created','ord_1k3cqeb9g72n3st1aqtmk39x','{"orderId":"ord_1k3cqeb9g72n3st1aqtmk39x","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:25.947766',0);
INSERT INTO events VALUES('evt_1k3cqebd84na9zxv94693tma','esim.created','esim_1k3cqebd62yz5rmnr1dj9x5z','{"esimId":"esim_1k3cqebd62yz5rmnr1dj9x5z","iccid":"8999060000000000008","provider":"esimaccess","status":"READY","orderId":"ord_1k3cqeb9g72n3st1aqtmk39x","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.066870',0);
INSERT INTO events VALUES('evt_1k3cqebd9q7y73jxedarydny','order.completed','ord_1k3cqeb9g72n3st1aqtmk39x','{"orderId":"ord_1k3cqeb9g72n3st1aqtmk39x","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqebd62yz5rmnr1dj9x5z","packageId":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.068483',0);
INSERT INTO events VALUES('evt_1k3cqebdceydkh00sswb402p','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqebdb18esn5n9gn7642j","kind":"ORDER","orderId":"ord_1k3cqeb9g72n3st1aqtmk39x","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"181.06","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.071287',0);
INSERT INTO events VALUES('evt_1k3cqebenapjtt9ttee2kwk2','order.created','ord_1k3cqebegztk66gg2p59zmjp','{"orderId":"ord_1k3cqebegztk66gg2p59zmjp","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.113137',0);
INSERT INTO events VALUES('evt_1k3cqebh9h08sga4q2zw3kdt','esim.created','esim_1k3cqebh7yy38sq2trp16wac','{"esimId":"esim_1k3cqebh7yy38sq2trp16wac","iccid":"8999070000000000004","provider":"esimgo","status":"READY","orderId":"ord_1k3cqebegztk66gg2p59zmjp","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.199355',0);
INSERT INTO events VALUES('evt_1k3cqebhawphqfde4azp9e8r','order.completed','ord_1k3cqebegztk66gg2p59zmjp','{"orderId":"ord_1k3cqebegztk66gg2p59zmjp","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqebh7yy38sq2trp16wac","packageId":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","payment":"WALLET","price":{"amount":"1.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.200749',0);
INSERT INTO events VALUES('evt_1k3cqebhd028c6vd24pwq6k4','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqebhbxevfneqxmbfhavp","kind":"ORDER","orderId":"ord_1k3cqebegztk66gg2p59zmjp","amount":{"amount":"-1.99","currency":"USD"},"balance":{"amount":"179.07","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.202905',0);
INSERT INTO events VALUES('evt_1k3cqebmv71gq3sfnfcssnqa','order.created','ord_1k3cqebmcnrg5dtx27nf9q0e','{"orderId":"ord_1k3cqebmcnrg5dtx27nf9q0e","kind":"TOP_UP","status":"PENDING","esimId":"esim_1k3cqeatymnq6y0bc8m1mk97","packageId":"pkg_tgm3qh4ywxbzfczwswht4z7a","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.315776',0);
INSERT INTO events VALUES('evt_1k3cqebpebxxqdb5ccm0b0p5','order.completed','ord_1k3cqebmcnrg5dtx27nf9q0e','{"orderId":"ord_1k3cqebmcnrg5dtx27nf9q0e","kind":"TOP_UP","status":"COMPLETED","esimId":"esim_1k3cqeatymnq6y0bc8m1mk97","packageId":"pkg_tgm3qh4ywxbzfczwswht4z7a","provider":"esimfly","payment":"WALLET","price":{"amount":"2.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.368163',0);
INSERT INTO events VALUES('evt_1k3cqebph0118w49nervspb1','wallet.debited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqebpfn3h18mqj4tnxq1x","kind":"ORDER","orderId":"ord_1k3cqebmcnrg5dtx27nf9q0e","amount":{"amount":"-2.99","currency":"USD"},"balance":{"amount":"176.08","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.370845',0);
INSERT INTO events VALUES('evt_1k3cqebs5ppzcw1avfbjpr83','refund.pending','ord_1k3cqeb2s68byadhj8rsjfnc','{"orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","esimId":"esim_1k3cqeb5qa82fy5p8dd672yg","status":"PENDING","payment":"WALLET","amount":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.457590',0);
INSERT INTO events VALUES('evt_1k3cqebx0s4xqk8ygq22phte','esim.status_changed','esim_1k3cqeb5qa82fy5p8dd672yg','{"esimId":"esim_1k3cqeb5qa82fy5p8dd672yg","iccid":"89990400000014331005","provider":"esimtech","status":"TERMINATED","previousStatus":"READY","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.583628',0);
INSERT INTO events VALUES('evt_1k3cqebx3hjfnfsvdfdzyn6g','refund.completed','ord_1k3cqeb2s68byadhj8rsjfnc','{"orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","esimId":"esim_1k3cqeb5qa82fy5p8dd672yg","status":"COMPLETED","payment":"WALLET","amount":{"amount":"3.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.586448',0);
INSERT INTO events VALUES('evt_1k3cqebx5kcmweqmv2za07qf','wallet.credited','wal_1k3cqeae1ds5e0kznpj229fe','{"walletId":"wal_1k3cqeae1ds5e0kznpj229fe","transactionId":"txn_1k3cqebx3q19grd51bq4358z","kind":"REFUND","orderId":"ord_1k3cqeb2s68byadhj8rsjfnc","amount":{"amount":"3.99","currency":"USD"},"balance":{"amount":"180.07","currency":"USD"},"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.588549',0);
INSERT INTO events VALUES('evt_1k3cqebyxgde4s6gt0s7v4x9','esim.status_changed','esim_1k3cqeb18ag517hvevk8mzrz','{"esimId":"esim_1k3cqeb18ag517hvevk8mzrz","iccid":"89990300000000009004","provider":"nxtl","status":"SUSPENDED","previousStatus":"READY","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:26.645798',0);
INSERT INTO events VALUES('evt_1k3cqeczs135gax718a936q2','order.created','ord_1k3cqeczd3a2gy05adb7keby','{"orderId":"ord_1k3cqeczd3a2gy05adb7keby","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.20","currency":"USD"},"failureCode":null,"promoCode":"SPRING","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:27.722561',0);
INSERT INTO events VALUES('evt_1k3cqeczys5vvya0m4ndfka3','payment.authorized','pay_1k3cqebzztay0cscqejg449p','{"paymentId":"pay_1k3cqebzztay0cscqejg449p","orderId":"ord_1k3cqeczd3a2gy05adb7keby","status":"AUTHORIZED","amount":{"amount":"7.20","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:27.728457',0);
INSERT INTO events VALUES('evt_1k3cqed1fbemwnqkeb4nd6xs','esim.created','esim_1k3cqed1dvc9jsg10sx4sdz9','{"esimId":"esim_1k3cqed1dvc9jsg10sx4sdz9","iccid":"8999023667000000005","provider":"esimfly","status":"READY","orderId":"ord_1k3cqeczd3a2gy05adb7keby","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:27.778187',0);
INSERT INTO events VALUES('evt_1k3cqed1gw49adscc7vspwe7','order.completed','ord_1k3cqeczd3a2gy05adb7keby','{"orderId":"ord_1k3cqeczd3a2gy05adb7keby","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqed1dvc9jsg10sx4sdz9","packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.20","currency":"USD"},"failureCode":null,"promoCode":"SPRING","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:27.779741',0);
INSERT INTO events VALUES('evt_1k3cqed4n97jwezetpa8tg74','payment.paid','pay_1k3cqebzztay0cscqejg449p','{"paymentId":"pay_1k3cqebzztay0cscqejg449p","orderId":"ord_1k3cqeczd3a2gy05adb7keby","status":"PAID","amount":{"amount":"7.20","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:27.882564',0);
INSERT INTO events VALUES('evt_1k3cqee7yxqhf5a3232pmaa2','order.created','ord_1k3cqee7xc5drxhegajf9h4g','{"orderId":"ord_1k3cqee7xc5drxhegajf9h4g","kind":"PURCHASE","status":"PENDING","esimId":null,"packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.039310',0);
INSERT INTO events VALUES('evt_1k3cqee81kcxhxgbf5nr4dxx','payment.authorized','pay_1k3cqed892vbrv72dtkf9f1q','{"paymentId":"pay_1k3cqed892vbrv72dtkf9f1q","orderId":"ord_1k3cqee7xc5drxhegajf9h4g","status":"AUTHORIZED","amount":{"amount":"7.99","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.042055',0);
INSERT INTO events VALUES('evt_1k3cqee9b4vgz1q5cjzqy66e','esim.created','esim_1k3cqee999q1axzpsdm8kk15','{"esimId":"esim_1k3cqee999q1axzpsdm8kk15","iccid":"8999023667000000006","provider":"esimfly","status":"READY","orderId":"ord_1k3cqee7xc5drxhegajf9h4g","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.084608',0);
INSERT INTO events VALUES('evt_1k3cqee9czanxksyqnxht8fe','order.completed','ord_1k3cqee7xc5drxhegajf9h4g','{"orderId":"ord_1k3cqee7xc5drxhegajf9h4g","kind":"PURCHASE","status":"COMPLETED","esimId":"esim_1k3cqee999q1axzpsdm8kk15","packageId":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","payment":"CARD","price":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.086474',0);
INSERT INTO events VALUES('evt_1k3cqeeck9m1tztkwt684nj6','payment.paid','pay_1k3cqed892vbrv72dtkf9f1q','{"paymentId":"pay_1k3cqed892vbrv72dtkf9f1q","orderId":"ord_1k3cqee7xc5drxhegajf9h4g","status":"PAID","amount":{"amount":"7.99","currency":"USD"},"refunded":{"amount":"0.00","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.191259',0);
INSERT INTO events VALUES('evt_1k3cqeege9ba9dkmncp6e137','refund.pending','ord_1k3cqee7xc5drxhegajf9h4g','{"orderId":"ord_1k3cqee7xc5drxhegajf9h4g","esimId":"esim_1k3cqee999q1axzpsdm8kk15","status":"PENDING","payment":"CARD","amount":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.317192',0);
INSERT INTO events VALUES('evt_1k3cqeejqc27zrbabct7c1bg','esim.status_changed','esim_1k3cqee999q1axzpsdm8kk15','{"esimId":"esim_1k3cqee999q1axzpsdm8kk15","iccid":"8999023667000000006","provider":"esimfly","status":"TERMINATED","previousStatus":"READY","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.392033',0);
INSERT INTO events VALUES('evt_1k3cqeem2ddm8cxc70bv1x97','payment.refunded','pay_1k3cqed892vbrv72dtkf9f1q','{"paymentId":"pay_1k3cqed892vbrv72dtkf9f1q","orderId":"ord_1k3cqee7xc5drxhegajf9h4g","status":"PAID","amount":{"amount":"7.99","currency":"USD"},"refunded":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.436104',0);
INSERT INTO events VALUES('evt_1k3cqeem456f5bzc6nj26ky3','refund.completed','ord_1k3cqee7xc5drxhegajf9h4g','{"orderId":"ord_1k3cqee7xc5drxhegajf9h4g","esimId":"esim_1k3cqee999q1axzpsdm8kk15","status":"COMPLETED","payment":"CARD","amount":{"amount":"7.99","currency":"USD"},"failureCode":null,"subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.437881',0);
INSERT INTO events VALUES('evt_1k3cqeepdsw9vdr659gsmsc2','wallet.credited','wal_1k3cqeenk5t2mnp5tk7p38j0','{"walletId":"wal_1k3cqeenk5t2mnp5tk7p38j0","transactionId":"txn_1k3cqeepbjb9ktqedj0p6t63","kind":"CREDIT","orderId":null,"amount":{"amount":"1.00","currency":"USD"},"balance":{"amount":"1.00","currency":"USD"},"subscriberId":"sub_1k3cqeenht147b2acgvtyefq"}','2026-12-24 19:03:29.513297',0);
INSERT INTO events VALUES('evt_1k3cqeeqyprhmb3ehr7a68yh','wallet.credited','wal_1k3cqeeq4n45k09k7shfd0j3','{"walletId":"wal_1k3cqeeq4n45k09k7shfd0j3","transactionId":"txn_1k3cqeeqw3w5sfrg6dvb952f","kind":"CREDIT","orderId":null,"amount":{"amount":"1.00","currency":"USD"},"balance":{"amount":"1.00","currency":"USD"},"subscriberId":"sub_1k3cqeeq38z4mfythz2fvsx9"}','2026-12-24 19:03:29.563382',0);
INSERT INTO events VALUES('evt_1k3cqeev85pbx2hnkdcmt2cn','subscriber.erased','sub_1k3cqeeq38z4mfythz2fvsx9','{"requestedBy":"SUBSCRIBER","balance":{"amount":"1.00","currency":"USD"},"liveEsimCount":0,"unsettledOrderCount":0,"subscriberId":"sub_1k3cqeeq38z4mfythz2fvsx9"}','2026-12-24 19:03:29.671392',0);
INSERT INTO events VALUES('evt_1k3cqef0w1b9xeahatsjqy6b','esim.status_changed','esim_1k3cqeatymnq6y0bc8m1mk97','{"esimId":"esim_1k3cqeatymnq6y0bc8m1mk97","iccid":"8999023667000000004","provider":"esimfly","status":"ACTIVE","previousStatus":"READY","subscriberId":"sub_1k3cqeadth59hwgnak9r6rxw"}','2026-12-24 19:03:29.855573',0);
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
INSERT INTO jobs VALUES('alerts.watch','all','2026-12-24 19:03:55.046173',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','airalo','2026-12-25 01:03:24.127129',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimaccess','2026-12-25 01:03:23.921884',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimdatastore','2026-12-25 01:03:23.873310',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimfly','2026-12-25 01:03:23.966736',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimgo','2026-12-25 01:03:24.049592',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','esimtech','2026-12-25 01:03:24.091361',NULL,0,0,0);
INSERT INTO jobs VALUES('catalog.sync','nxtl','2026-12-25 01:03:24.006036',NULL,0,0,0);
INSERT INTO jobs VALUES('housekeeping','all','2026-12-24 20:03:24.478461',NULL,0,0,0);
INSERT INTO jobs VALUES('metering.book','nxtl','2026-12-24 19:04:24.335296',NULL,0,0,0);
INSERT INTO jobs VALUES('metering.poll','nxtl','2026-12-24 19:04:24.343859',NULL,0,0,0);
INSERT INTO jobs VALUES('payment.poll_events','all','2026-12-24 19:18:23.468682',NULL,0,0,0);
INSERT INTO jobs VALUES('receipts.issue','all','2026-12-24 19:04:23.817626',NULL,0,0,0);
INSERT INTO jobs VALUES('secrets.convert','all','2026-12-24 20:03:23.832364',NULL,0,0,0);
INSERT INTO jobs VALUES('subscribers.index','all','2026-12-24 19:13:23.292877',NULL,0,0,0);
INSERT INTO jobs VALUES('webhook.dispatch','all','2026-12-24 19:03:53.702544',NULL,0,0,0);
INSERT INTO jobs VALUES('subscriber.erase_again','sub_1k3cqeeq38z4mfythz2fvsx9','2026-12-24 19:04:59.671532',NULL,0,0,0);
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
INSERT INTO state VALUES('receipts.issued_until','2026-12-24T19:03:30.011157+00:00');
INSERT INTO state VALUES('encryption.key.8a3dc629',NULL);
INSERT INTO state VALUES('metering.cursor.nxtl','1003');
INSERT INTO state VALUES('catalog.version','d09e61e3e561f4fd');
CREATE TABLE subscribers (
	id VARCHAR NOT NULL, 
	external_id VARCHAR, 
	name VARCHAR, 
	email VARCHAR, 
	created_at DATETIME NOT NULL, 
	erased_at DATETIME, blocked_at DATETIME, tokens_revoked_at DATETIME, external_id_is_login BOOLEAN, search_text VARCHAR, heir_id VARCHAR, 
	CONSTRAINT pk_subscribers PRIMARY KEY (id), 
	CONSTRAINT uq_subscribers_external_id UNIQUE (external_id)
);
INSERT INTO subscribers VALUES('sub_1k3cqeadth59hwgnak9r6rxw','sample','Sample Müller',NULL,'2026-12-24 19:03:25.037204',NULL,NULL,NULL,1,replace('sample muller\nsample','\n',char(10)),NULL);
INSERT INTO subscribers VALUES('sub_1k3cqeenht147b2acgvtyefq',NULL,NULL,NULL,'2026-12-24 19:03:29.484665',NULL,'2026-12-24 19:03:29.588056',NULL,1,'',NULL);
INSERT INTO subscribers VALUES('sub_1k3cqeeq38z4mfythz2fvsx9',NULL,NULL,NULL,'2026-12-24 19:03:29.535326','2026-12-24 19:03:29.671559',NULL,NULL,1,'',NULL);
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
INSERT INTO esims VALUES('esim_1k3cqeaqwczty3740yajth96','sub_1k3cqeadth59hwgnak9r6rxw','esimdatastore','301170c2-aaa7-4d0a-94ac-1e044fd6d19c','8999014034200000004','8999014034200000004',NULL,'{"id":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","offer":{"code":"26e85b9f-24f2-4c7d-8402-489f3448726b","name":"Japan 500MB / 3 Days","allowance":"LIMITED","data_bytes":524288000,"validity_days":3,"countries":["JP"],"cost":{"minor":254,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrLWx9NHi1PaLuEYRt20InXSJUW4ZBCxXuz44vuziUPa6-REgPCgPp_qdPo06PiBna7QZplM37AuV8DbsBL4LwyvEaJkgiZjnodcpEM2AIQ64SIgAM1BoJIPNN2qiHsdaVY0ta',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-24 19:03:25.366727',NULL,0,NULL,'2026-12-24 19:03:25.366732',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k3cqeatymnq6y0bc8m1mk97','sub_1k3cqeadth59hwgnak9r6rxw','esimfly','8999023667000000004','8999023667000000004','8999023667000000004',NULL,'{"id":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","offer":{"code":"9000069","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"20"}','{}','fernet:8a3dc629:gAAAAABrLWx90SO4I0XsVQuLR46_VMxyurB-wszbRVKpDkYYIWEQROJ1ejHqYtJQz6WYEzxtRaOWMVjktvh7DL4U9PVGGmwbn-fmAiIpQh94DM9tiE2rjev0mMQIiLNMqMlDKWFGR4gJ',NULL,NULL,1,'ACTIVE','ACTIVE','[]','[]',0,NULL,NULL,NULL,1,'2026-12-24 19:03:26.363248','2026-12-24 19:03:26.259109',0,NULL,'2026-12-24 19:03:25.467351',NULL,NULL,1,1);
INSERT INTO esims VALUES('esim_1k3cqeb18ag517hvevk8mzrz','sub_1k3cqeadth59hwgnak9r6rxw','nxtl','89990300000000009004','89990300000000009004','89990300000000009004',NULL,'{"id":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","offer":{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR","cost_per_gb":{"AE":"2.64","AR":"2.36","AT":"0.73","AU":"1.09","BE":"0.82","BR":"2.00","CA":"1.91","CH":"1.18","DE":"0.73","EG":"2.55","ES":"0.64","FR":"0.64","GB":"0.73","GR":"0.82","ID":"1.09","IN":"1.45","IT":"0.73","JP":"1.00","KR":"1.09","MA":"2.45","MX":"2.09","NL":"0.73","NZ":"1.36","PT":"0.73","SG":"0.91","TH":"0.82","TR":"0.64","US":"1.00","VN":"1.09","ZA":"2.18"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrLWx9CsD914kLT6QFxU8nxBNF_tDUpU5wD7b7bdDM9XT2yj3LOGDy1X0VRX53co08LySbSv32xlb3Ss68eCPGO3Q-AtCqVqrs4z9N8C4TgB0a5GF7-TJtHy820uzRy8k1BqUI',NULL,NULL,1,'READY','SUSPENDED','["SUBSCRIBER"]','["SUBSCRIBER"]',0,NULL,'2026-12-24 19:03:26.643093',NULL,1,'2026-12-24 19:03:26.643100',NULL,0,NULL,'2026-12-24 19:03:25.673846',NULL,NULL,NULL,1);
INSERT INTO esims VALUES('esim_1k3cqeb5qa82fy5p8dd672yg','sub_1k3cqeadth59hwgnak9r6rxw','esimtech','1334','89990400000014331005','89990400000014331005',NULL,'{"id":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","offer":{"code":"529","name":"Japan 1GB 7d","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"retail_price":{"minor":299,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"starts":"PURCHASE","lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}},"price":{"minor":399,"currency":"USD"},"rate":"1.10","markup_percent":"0"}','{"RECURRING":"This package does not renew."}','fernet:8a3dc629:gAAAAABrLWx9eWAeKpeXMWRX6vCFG1y7wBYXT4IVP0WsekL9Av9Ru9Azw0pt52zbm1GbslNw8YPSbu2qC3Ms72qtLz3cOpeSprmr34i8uB8k_bBp1DPKBHlT38mRE_YcWnt7_nYqr1bu',NULL,NULL,1,'TERMINATED','TERMINATED','[]','[]',0,NULL,NULL,NULL,1,'2026-12-24 19:03:26.580598',NULL,0,NULL,'2026-12-24 19:03:25.820275','fernet:8a3dc629:gAAAAABrLWx98bxRqQnA7t0Nyb1RHoJ7gRKm3dC6e3SEXbiz5DoBHv-yfSVGUR0_UEsAyvaCDDzNS29xKZ0I90_VhxR0waqxpQ==','fernet:8a3dc629:gAAAAABrLWx9DvIeDvKoCbetDdwGAX-fWLfYaltZKjHGU8CL68eA2UKsof59cuGbYhRbD-8ADDb3S8Iv7cQrW4RLZMhcbIfgeA==',NULL,1);
INSERT INTO esims VALUES('esim_1k3cqeb8efsfh9kvxtag4aqw','sub_1k3cqeadth59hwgnak9r6rxw','airalo','1011','8999050000000001011','8999050000000001011',NULL,'{"id":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","offer":{"code":"japan-link-7days-1gb","name":"Japan 1 GB - 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":290,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","description":"Data only.","notes":["It can be topped up for 180 days after its package ends."],"least_price":{"minor":450,"currency":"USD"}},"price":{"minor":499,"currency":"USD"},"rate":"1","markup_percent":"0","least_price":{"minor":450,"currency":"USD"}}','{}','fernet:8a3dc629:gAAAAABrLWx9BfjMVufTd4Nq9KH8Hj0hykNfmjeEA8WxHxcWmV2VqG39ysW6c4zdraguubv2Fsq45uqKJTW1vnSMxbnO6-Wfk9TnJR0wSw533AYithwQ988LuSSb_F8Msh74HHuMF6e3',NULL,'globaldata',1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-24 19:03:25.909537',NULL,0,NULL,'2026-12-24 19:03:25.909542',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k3cqebd62yz5rmnr1dj9x5z','sub_1k3cqeadth59hwgnak9r6rxw','esimaccess','26122400000008','8999060000000000008','8999060000000000008',NULL,'{"id":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","offer":{"code":"SBX0137@1d","name":"Japan 1GB/Day, 1 day","allowance":"UNLIMITED","validity_days":1,"countries":["JP"],"cost":{"minor":176,"currency":"USD"},"exact_cost":"1.7575","networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","daily_bytes":1073741824,"day_pass_of":"SBX0137","throttled_kbps":384,"notes":["After 1 GB in one day, data slows down until the next.","Start using it within 180 days of buying it."],"traits":{"price":"18500"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrLWx-oOTt6MTMo3VEaGzjcI4xfyDrhUFjM8Syh14McCh5UlLYgdZqokHqv54la80DtSHPW_az2Kr4q54geOBEQL9e4Atea35NiadrQdsCFaMrUKWlJmfIXXVVqqMUQFcmcZNe',NULL,'sandboxdata',1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-24 19:03:26.064792',NULL,0,NULL,'2026-12-24 19:03:26.064799',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k3cqebh7yy38sq2trp16wac','sub_1k3cqeadth59hwgnak9r6rxw','esimgo','8999070000000000004','8999070000000000004','8999070000000000004',NULL,'{"id":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","offer":{"code":"esim_1GB_7D_JP_V2","name":"1GB, 7 Days, Japan","allowance":"LIMITED","data_bytes":1000000000,"validity_days":7,"countries":["JP"],"cost":{"minor":185,"currency":"USD"},"starts":"FIRST_USE","traits":{"profile":"Profile 2"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','{}','fernet:8a3dc629:gAAAAABrLWx-ibL-nNWBrpfUeSo9B4qYi7hkeoVAoOuO19M2tL5JEOLZEumss-jbG4Cn9gYOxuMNT-WbDleLdk4_eSiotTDPDsXA9E1pLBfXY9ViNYzPooOg3v4PBWzswfiXvyPWugs7',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-24 19:03:26.197774',NULL,0,NULL,'2026-12-24 19:03:26.197780',NULL,'fernet:8a3dc629:gAAAAABrLWx-sm7gdXe_H7zLyG5eybyajvfY1A3hmrZ_qWwZHqRrtC9Td1ll-rvLeaU7Px3lr7HvpmLyLCdyy-tBUzY0NuOZ1w==',NULL,0);
INSERT INTO esims VALUES('esim_1k3cqed1dvc9jsg10sx4sdz9','sub_1k3cqeadth59hwgnak9r6rxw','esimfly','8999023667000000005','8999023667000000005','8999023667000000005',NULL,'{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','{}','fernet:8a3dc629:gAAAAABrLWx_xzWcPFNnsKACqbXBOmZcSHvkOvfoeIhGGodDPz-iOYDcTOSPKrpbNFHFetOCYUNFxagtgtn1AMTttnubLpn9hV4a41fM-UMu3KmVIRTmtWzFFPTLL4UT_pU08WlfaXbs',NULL,NULL,1,'READY','READY','[]','[]',0,NULL,NULL,NULL,0,'2026-12-24 19:03:27.776668',NULL,0,NULL,'2026-12-24 19:03:27.776673',NULL,NULL,NULL,0);
INSERT INTO esims VALUES('esim_1k3cqee999q1axzpsdm8kk15','sub_1k3cqeadth59hwgnak9r6rxw','esimfly','8999023667000000006','8999023667000000006','8999023667000000006',NULL,'{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','{}','fernet:8a3dc629:gAAAAABrLWyBAHHXD750Z2U0nfaR5dNHz4JIidS0lR9z4z-bR_yO5wQGbUJ_FTC1ulzZEKB7pGfz5NEVFCxSpn-xZBGfCvQYnLhDbUSedfJM94OerliV99xMG7HM9pLDLfMPeQk77w2f',NULL,NULL,1,'TERMINATED','TERMINATED','[]','[]',0,NULL,NULL,NULL,1,'2026-12-24 19:03:29.390865',NULL,0,NULL,'2026-12-24 19:03:29.082743',NULL,NULL,NULL,1);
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
INSERT INTO wallets VALUES('wal_1k3cqeae1ds5e0kznpj229fe','sub_1k3cqeadth59hwgnak9r6rxw','USD',18007,0,'2026-12-24 19:03:26.587495');
INSERT INTO wallets VALUES('wal_1k3cqeenk5t2mnp5tk7p38j0','sub_1k3cqeenht147b2acgvtyefq','USD',100,0,'2026-12-24 19:03:29.512536');
INSERT INTO wallets VALUES('wal_1k3cqeeq4n45k09k7shfd0j3','sub_1k3cqeeq38z4mfythz2fvsx9','USD',100,0,'2026-12-24 19:03:29.562439');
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
INSERT INTO alert_rules VALUES('rule_1k3cqeactc73nkvk80mb67pj','Low','DATA_LEFT_PERCENT','"5"',NULL,NULL,NULL,'NOTIFY',NULL,NULL,'USD','2026-12-24 19:03:25.004246',NULL);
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
INSERT INTO last_readings VALUES('esim_1k3cqeb5qa82fy5p8dd672yg','{"allowance":"LIMITED","status":"EXPIRED","suspended":false,"unrefundable":"This package is no longer on the eSIM."}',1,'2026-12-24 19:03:29.800457',NULL,NULL,NULL,NULL,NULL);
INSERT INTO last_readings VALUES('esim_1k3cqee999q1axzpsdm8kk15','{"allowance":"LIMITED","used_bytes":0,"total_bytes":5368709120,"status":"TERMINATED"}',1,'2026-12-24 19:03:29.804295',NULL,NULL,NULL,NULL,NULL);
INSERT INTO last_readings VALUES('esim_1k3cqebd62yz5rmnr1dj9x5z','{"allowance":"UNLIMITED","status":"READY","suspended":false,"install_state":"NOT_INSTALLED"}',0,'2026-12-24 19:03:29.779695',NULL,NULL,'esimaccess',2,NULL);
INSERT INTO last_readings VALUES('esim_1k3cqeb18ag517hvevk8mzrz','{"allowance":"PAY_AS_YOU_GO","status":"READY","suspended":true,"tier":"cheapest"}',1,'2026-12-24 19:03:29.790278',NULL,NULL,'nxtl',2,NULL);
INSERT INTO last_readings VALUES('esim_1k3cqeaqwczty3740yajth96','{"allowance":"LIMITED","total_bytes":524288000,"status":"READY"}',0,'2026-12-24 19:03:29.790764',524288000,NULL,'esimdatastore',2,10000);
INSERT INTO last_readings VALUES('esim_1k3cqebh7yy38sq2trp16wac','{"allowance":"LIMITED","total_bytes":1000000000,"status":"READY","suspended":false,"install_state":"NOT_INSTALLED","packages":[{"reference":"15f0a7f2-b0ff-4778-911f-ebc454ca3c0a","name":"1GB, 7 Days, Japan","state":"PENDING","allowance":"LIMITED","total_bytes":1000000000}],"unrefundable":"This package is no longer on the eSIM."}',0,'2026-12-24 19:03:29.803983',1000000000,NULL,'esimgo',2,10000);
INSERT INTO last_readings VALUES('esim_1k3cqeatymnq6y0bc8m1mk97','{"allowance":"LIMITED","used_bytes":104857600,"total_bytes":2147483648,"activated_at":"2026-12-24T19:03:26.233000Z","expires_at":"2027-01-07T19:03:26.233000Z","status":"ACTIVE"}',1,'2026-12-24 19:03:29.804295',2042626048,'2027-01-07 19:03:26.233000','esimfly',1,9512);
INSERT INTO last_readings VALUES('esim_1k3cqed1dvc9jsg10sx4sdz9','{"allowance":"LIMITED","total_bytes":5368709120,"status":"READY","install_state":"NOT_INSTALLED"}',0,'2026-12-24 19:03:29.804295',5368709120,NULL,'esimfly',2,10000);
INSERT INTO last_readings VALUES('esim_1k3cqeb8efsfh9kvxtag4aqw','{"allowance":"LIMITED","total_bytes":1073741824,"status":"READY","packages":[{"name":"1 GB - 7 Days","state":"PENDING","allowance":"LIMITED","total_bytes":1073741824}]}',0,'2026-12-24 19:03:29.808656',1073741824,NULL,'airalo',2,10000);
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
INSERT INTO orders VALUES('ord_1k3cqeahrf0zbxmvvmpx7eax','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqeaqwczty3740yajth96','d64364d3-e80c-4e6d-9798-a1440cb63362','a67d18fc294100260d3847fe3681cee27924f4db7418e64f91cbfca7ee6b587d',0,'esimdatastore','{"id":"pkg_0efgjsr0w70w0p6bcbjx2nm7","provider":"esimdatastore","offer":{"code":"26e85b9f-24f2-4c7d-8402-489f3448726b","name":"Japan 500MB / 3 Days","allowance":"LIMITED","data_bytes":524288000,"validity_days":3,"countries":["JP"],"cost":{"minor":254,"currency":"USD"},"kept_fee":{"minor":50,"currency":"USD"}},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_0efgjsr0w70w0p6bcbjx2nm7','Japan 500MB / 3 Days','[]','f3084ac7-0c38-48ea-939e-7ae8c552d556','WALLET',299,'USD',254,50,'USD',254,NULL,'2026-12-24 19:03:25.166115','2026-12-24 19:03:25.371170',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqeasv0999a0knnakrn4f','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqeatymnq6y0bc8m1mk97','06764783-9a97-4d7c-a909-ac6b338be5de','3b39e014bca8db8a185cb5c38ffd4ea8f19f26642b583b89fb54bdcac547576c',0,'esimfly','{"id":"pkg_kpa247afw77nn83m0dqqteky","provider":"esimfly","offer":{"code":"9000069","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_kpa247afw77nn83m0dqqteky','Japan 1 GB 7 Days','[]','order_1798139005455_00004','WALLET',299,'USD',170,0,'USD',170,NULL,'2026-12-24 19:03:25.430816','2026-12-24 19:03:25.469226',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqeaxe46mgn4nsh3fj4hd','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqeb18ag517hvevk8mzrz','da29dd55-5834-4d64-8ecc-436ed0651e04','0d4b7b7f4abb1782e5a4692e31065a394584eb7bc7373d2ab0f7fae7df81026f',0,'nxtl','{"id":"pkg_4x5bzjvqvhbdda39g3gwm1dm","provider":"nxtl","offer":{"code":"cheapest","name":"Pay as you go","allowance":"PAY_AS_YOU_GO","countries":["AE","AR","AT","AU","BE","BR","CA","CH","DE","EG","ES","FR","GB","GR","ID","IN","IT","JP","KR","MA","MX","NL","NZ","PT","SG","TH","TR","US","VN","ZA"],"cost":{"minor":199,"currency":"USD"},"usage_currency":"EUR","cost_per_gb":{"AE":"2.64","AR":"2.36","AT":"0.73","AU":"1.09","BE":"0.82","BR":"2.00","CA":"1.91","CH":"1.18","DE":"0.73","EG":"2.55","ES":"0.64","FR":"0.64","GB":"0.73","GR":"0.82","ID":"1.09","IN":"1.45","IT":"0.73","JP":"1.00","KR":"1.09","MA":"2.45","MX":"2.09","NL":"0.73","NZ":"1.36","PT":"0.73","SG":"0.91","TH":"0.82","TR":"0.64","US":"1.00","VN":"1.09","ZA":"2.18"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_4x5bzjvqvhbdda39g3gwm1dm','Pay as you go','[]','89990300000000009004','WALLET',199,'USD',199,0,'USD',199,NULL,'2026-12-24 19:03:25.548722','2026-12-24 19:03:25.675055',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqeb2s68byadhj8rsjfnc','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqeb5qa82fy5p8dd672yg','ca0bb45f-a253-47ac-a46e-e68adefa30a4','9279de9716435190a170da0d76dd383e9b95f0098a05d378949271430975853f',0,'esimtech','{"id":"pkg_h370q9fnxhw3t670r23kb74f","provider":"esimtech","offer":{"code":"529","name":"Japan 1GB 7d","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"retail_price":{"minor":299,"currency":"EUR"},"networks":[{"name":"Japan Mobile","country":"JP"}],"starts":"PURCHASE","lacks":{"RECURRING":"This package does not renew."},"traits":{"imsi_prefix":"99904"}},"price":{"minor":399,"currency":"USD"},"rate":"1.10","markup_percent":"0"}','pkg_h370q9fnxhw3t670r23kb74f','Japan 1GB 7d','[]','9004','WALLET',399,'USD',NULL,0,NULL,NULL,NULL,'2026-12-24 19:03:25.723916','2026-12-24 19:03:25.821687',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqeb7b3dgr4yk2bj5kq1s','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqeb8efsfh9kvxtag4aqw','b3ce5064-a220-4c4c-875f-feae87c453c4','4a5ed2c2e26df68eb2cf1220d400888824daeea43e819d805914f878938330e0',0,'airalo','{"id":"pkg_6k0m494a9yahmv8rc8ng4vv4","provider":"airalo","offer":{"code":"japan-link-7days-1gb","name":"Japan 1 GB - 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":290,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","description":"Data only.","notes":["It can be topped up for 180 days after its package ends."],"least_price":{"minor":450,"currency":"USD"}},"price":{"minor":499,"currency":"USD"},"rate":"1","markup_percent":"0","least_price":{"minor":450,"currency":"USD"}}','pkg_6k0m494a9yahmv8rc8ng4vv4','Japan 1 GB - 7 Days','[]','1010','WALLET',499,'USD',290,0,'USD',290,NULL,'2026-12-24 19:03:25.873290','2026-12-24 19:03:25.911073',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqeb9g72n3st1aqtmk39x','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqebd62yz5rmnr1dj9x5z','0301fed6-9144-4593-91e3-bfaf55ebd54c','a69d4462f3f55f947632a498e88cfd394a624118d0c79475f0c1cfdd7977956e',0,'esimaccess','{"id":"pkg_wj32q19866a6w09fc4j1nfkx","provider":"esimaccess","offer":{"code":"SBX0137@1d","name":"Japan 1GB/Day, 1 day","allowance":"UNLIMITED","validity_days":1,"countries":["JP"],"cost":{"minor":176,"currency":"USD"},"exact_cost":"1.7575","networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}],"starts":"FIRST_USE","daily_bytes":1073741824,"day_pass_of":"SBX0137","throttled_kbps":384,"notes":["After 1 GB in one day, data slows down until the next.","Start using it within 180 days of buying it."],"traits":{"price":"18500"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_wj32q19866a6w09fc4j1nfkx','Japan 1GB/Day, 1 day','[]','B26122400000007','WALLET',199,'USD',176,0,'USD',176,NULL,'2026-12-24 19:03:25.944062','2026-12-24 19:03:26.067004',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqebegztk66gg2p59zmjp','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqebh7yy38sq2trp16wac','a06a2e62-65e1-4d59-9317-cb8b3328548e','e7106b2895d38c90ac798eb63f9600741c9ca9a1b3eb6bfb76f5b55878895d69',0,'esimgo','{"id":"pkg_pb7s03sevxqnn6ck9w5rtwhd","provider":"esimgo","offer":{"code":"esim_1GB_7D_JP_V2","name":"1GB, 7 Days, Japan","allowance":"LIMITED","data_bytes":1000000000,"validity_days":7,"countries":["JP"],"cost":{"minor":185,"currency":"USD"},"starts":"FIRST_USE","traits":{"profile":"Profile 2"}},"price":{"minor":199,"currency":"USD"},"rate":"1","markup_percent":"0"}','pkg_pb7s03sevxqnn6ck9w5rtwhd','1GB, 7 Days, Japan','[]','15f0a7f2-b0ff-4778-911f-ebc454ca3c0a','WALLET',199,'USD',185,0,'USD',185,NULL,'2026-12-24 19:03:26.108710','2026-12-24 19:03:26.199467',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqebmcnrg5dtx27nf9q0e','TOP_UP','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqeatymnq6y0bc8m1mk97','8a70048a-f7fc-4155-a585-e1879b11fb29','e16f60569868924a3f73e775aeea5431eeea89654d76751d6af28bad20985a54',0,'esimfly','{"id":"pkg_tgm3qh4ywxbzfczwswht4z7a","provider":"esimfly","offer":{"code":"9000247","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"countries":["JP"],"cost":{"minor":170,"currency":"USD"},"lacks":{"REFUND":"A top-up cannot be refunded."}},"price":{"minor":299,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_kdbyb4xvwtmvmxsxdkgfr7k0','Japan 1 GB 7 Days','[]','topup_1798139006352_00005','WALLET',299,'USD',170,0,'USD',170,NULL,'2026-12-24 19:03:26.300890','2026-12-24 19:03:26.366499',0,NULL,NULL);
INSERT INTO orders VALUES('ord_1k3cqeczd3a2gy05adb7keby','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqed1dvc9jsg10sx4sdz9',NULL,NULL,0,'esimfly','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_34h8yskdjece41cxhmvng4sw','Japan 5 GB 30 Days','[]','order_1798139007770_00006','CARD',720,'USD',610,0,'USD',610,NULL,'2026-12-24 19:03:27.710356','2026-12-24 19:03:27.778338',79,'SPRING','pay_1k3cqebzztay0cscqejg449p');
INSERT INTO orders VALUES('ord_1k3cqee7xc5drxhegajf9h4g','PURCHASE','COMPLETED','sub_1k3cqeadth59hwgnak9r6rxw','esim_1k3cqee999q1axzpsdm8kk15',NULL,NULL,0,'esimfly','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}','pkg_34h8yskdjece41cxhmvng4sw','Japan 5 GB 30 Days','[]','order_1798139009074_00007','CARD',799,'USD',610,0,'USD',610,NULL,'2026-12-24 19:03:29.037739','2026-12-24 19:03:29.084782',0,NULL,'pay_1k3cqed892vbrv72dtkf9f1q');
CREATE TABLE top_up_offers (
	id VARCHAR NOT NULL, 
	esim_id VARCHAR NOT NULL, 
	offer TEXT NOT NULL, 
	CONSTRAINT pk_top_up_offers PRIMARY KEY (id), 
	CONSTRAINT fk_top_up_offers_esim_id FOREIGN KEY(esim_id) REFERENCES esims (id)
);
INSERT INTO top_up_offers VALUES('pkg_tgm3qh4ywxbzfczwswht4z7a','esim_1k3cqeatymnq6y0bc8m1mk97','{"code":"9000247","name":"Japan 1 GB 7 Days","allowance":"LIMITED","data_bytes":1073741824,"validity_days":7,"cost":{"minor":170,"currency":"USD"}}');
INSERT INTO top_up_offers VALUES('pkg_a1ct23xynehx0r4x1kpj1wq1','esim_1k3cqeatymnq6y0bc8m1mk97','{"code":"9000248","name":"Japan 3 GB 15 Days","allowance":"LIMITED","data_bytes":3221225472,"validity_days":15,"cost":{"minor":390,"currency":"USD"}}');
INSERT INTO top_up_offers VALUES('pkg_vmygxvxyqbch7k94nren6tpg','esim_1k3cqeatymnq6y0bc8m1mk97','{"code":"9000249","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"cost":{"minor":610,"currency":"USD"}}');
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
INSERT INTO usage_charges VALUES('nxtl','1001','89990300000000009001','"0.4097"','EUR',483393536,'SG','2026-12-20 09:03:22.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO usage_charges VALUES('nxtl','1002','89990300000000009002','"1.7377"','EUR',706740224,'AE','2026-12-23 12:03:22.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL,0);
INSERT INTO usage_charges VALUES('nxtl','1003','89990300000000009003','"0.4975"','EUR',834666496,'ES','2026-12-20 19:03:22.000000','WAITING',NULL,NULL,NULL,NULL,NULL,NULL,0);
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
INSERT INTO ledger_entries VALUES('txn_1k3cqeafe66ahd7qebm6739r','sub_1k3cqeadth59hwgnak9r6rxw','operator:fda5ef5d-5d2c-4eb1-93b4-e589a3947d2f','CREDIT',20000,'USD','Credit',NULL,'2026-12-24 19:03:25.092407');
INSERT INTO ledger_entries VALUES('txn_1k3cqear6vpxxdrbdbcn3df9','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqeahrf0zbxmvvmpx7eax','ORDER',-299,'USD','Japan 500MB / 3 Days','ord_1k3cqeahrf0zbxmvvmpx7eax','2026-12-24 19:03:25.371170');
INSERT INTO ledger_entries VALUES('txn_1k3cqeav3c133hv24cf2fkq6','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqeasv0999a0knnakrn4f','ORDER',-299,'USD','Japan 1 GB 7 Days','ord_1k3cqeasv0999a0knnakrn4f','2026-12-24 19:03:25.469226');
INSERT INTO ledger_entries VALUES('txn_1k3cqeb1b60pwtrg85kwq0fh','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqeaxe46mgn4nsh3fj4hd','ORDER',-199,'USD','Pay as you go','ord_1k3cqeaxe46mgn4nsh3fj4hd','2026-12-24 19:03:25.675055');
INSERT INTO ledger_entries VALUES('txn_1k3cqeb5wcbexgk21d9vt1sf','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqeb2s68byadhj8rsjfnc','ORDER',-399,'USD','Japan 1GB 7d','ord_1k3cqeb2s68byadhj8rsjfnc','2026-12-24 19:03:25.821687');
INSERT INTO ledger_entries VALUES('txn_1k3cqeb8j7m0065x9s9wy5fr','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqeb7b3dgr4yk2bj5kq1s','ORDER',-499,'USD','Japan 1 GB - 7 Days','ord_1k3cqeb7b3dgr4yk2bj5kq1s','2026-12-24 19:03:25.911073');
INSERT INTO ledger_entries VALUES('txn_1k3cqebdb18esn5n9gn7642j','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqeb9g72n3st1aqtmk39x','ORDER',-199,'USD','Japan 1GB/Day, 1 day','ord_1k3cqeb9g72n3st1aqtmk39x','2026-12-24 19:03:26.067004');
INSERT INTO ledger_entries VALUES('txn_1k3cqebhbxevfneqxmbfhavp','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqebegztk66gg2p59zmjp','ORDER',-199,'USD','1GB, 7 Days, Japan','ord_1k3cqebegztk66gg2p59zmjp','2026-12-24 19:03:26.199467');
INSERT INTO ledger_entries VALUES('txn_1k3cqebpfn3h18mqj4tnxq1x','sub_1k3cqeadth59hwgnak9r6rxw','order:ord_1k3cqebmcnrg5dtx27nf9q0e','ORDER',-299,'USD','Japan 1 GB 7 Days','ord_1k3cqebmcnrg5dtx27nf9q0e','2026-12-24 19:03:26.366499');
INSERT INTO ledger_entries VALUES('txn_1k3cqebx3q19grd51bq4358z','sub_1k3cqeadth59hwgnak9r6rxw','refund:ord_1k3cqeb2s68byadhj8rsjfnc','REFUND',399,'USD','Refund: Japan 1GB 7d','ord_1k3cqeb2s68byadhj8rsjfnc','2026-12-24 19:03:26.583755');
INSERT INTO ledger_entries VALUES('txn_1k3cqeepbjb9ktqedj0p6t63','sub_1k3cqeenht147b2acgvtyefq','operator:68a2f07a-185e-44f1-b499-6e09b58d7f39','CREDIT',100,'USD','Credit',NULL,'2026-12-24 19:03:29.511806');
INSERT INTO ledger_entries VALUES('txn_1k3cqeeqw3w5sfrg6dvb952f','sub_1k3cqeeq38z4mfythz2fvsx9','operator:450656a2-c250-42c5-a0f6-ded310f75a17','CREDIT',100,'USD','Credit',NULL,'2026-12-24 19:03:29.561611');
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
INSERT INTO refunds VALUES('ref_1k3cqebs0j7c3hqfz1bdz01h','ord_1k3cqeb2s68byadhj8rsjfnc','COMPLETED',0,NULL,399,'USD',NULL,NULL,NULL,NULL,'2026-12-24 19:03:26.452344','2026-12-24 19:03:26.583755');
INSERT INTO refunds VALUES('ref_1k3cqeegcb9wmmvgy3fsmab0','ord_1k3cqee7xc5drxhegajf9h4g','COMPLETED',0,NULL,799,'USD',610,'USD',610,NULL,'2026-12-24 19:03:29.315220','2026-12-24 19:03:29.436179');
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
INSERT INTO stock_claims VALUES('esimtech','1334','89990400000014331005','ord_1k3cqeb2s68byadhj8rsjfnc');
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
INSERT INTO subscribers_search_content VALUES(1,'sub_1k3cqeadth59hwgnak9r6rxw',replace('sample muller\nsample','\n',char(10)));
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
INSERT INTO esims_search_data VALUES(549755813889,X'000000910430303030040c010108030303030131040601010c030135040601011302023134040601010d0202343004060101060103313030040601011202023433040601010e010333313004060101110202333104060101100103343030040601010702023333040601010f01033839390406010102010339303404060101050202393004060101040301390406010103040d080809090a090a090a090a0a09');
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
INSERT INTO esims_search_content VALUES(1,'esim_1k3cqeaqwczty3740yajth96','8999014034200000004');
INSERT INTO esims_search_content VALUES(2,'esim_1k3cqeatymnq6y0bc8m1mk97','8999023667000000004');
INSERT INTO esims_search_content VALUES(3,'esim_1k3cqeb18ag517hvevk8mzrz','89990300000000009004');
INSERT INTO esims_search_content VALUES(4,'esim_1k3cqeb5qa82fy5p8dd672yg','89990400000014331005');
INSERT INTO esims_search_content VALUES(5,'esim_1k3cqeb8efsfh9kvxtag4aqw','8999050000000001011');
INSERT INTO esims_search_content VALUES(6,'esim_1k3cqebd62yz5rmnr1dj9x5z','8999060000000000008');
INSERT INTO esims_search_content VALUES(7,'esim_1k3cqebh7yy38sq2trp16wac','8999070000000000004');
INSERT INTO esims_search_content VALUES(8,'esim_1k3cqed1dvc9jsg10sx4sdz9','8999023667000000005');
INSERT INTO esims_search_content VALUES(9,'esim_1k3cqee999q1axzpsdm8kk15','8999023667000000006');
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
INSERT INTO promo_codes VALUES('promo_1k3cqeac64wb6tzkq1jhkhk7','SPRING','"10"',NULL,'USD','[]',0,1,NULL,NULL,5,NULL,1,'2026-12-24 19:03:24.983508');
CREATE TABLE promo_uses (
	holder_id VARCHAR NOT NULL, 
	promo_id VARCHAR NOT NULL, 
	subscriber_id VARCHAR NOT NULL, 
	unpaid BOOLEAN NOT NULL, 
	CONSTRAINT pk_promo_uses PRIMARY KEY (holder_id), 
	CONSTRAINT fk_promo_uses_promo_id FOREIGN KEY(promo_id) REFERENCES promo_codes (id), 
	CONSTRAINT fk_promo_uses_subscriber_id FOREIGN KEY(subscriber_id) REFERENCES subscribers (id)
);
INSERT INTO promo_uses VALUES('ord_1k3cqeczd3a2gy05adb7keby','promo_1k3cqeac64wb6tzkq1jhkhk7','sub_1k3cqeadth59hwgnak9r6rxw',0);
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
INSERT INTO card_payments VALUES('pay_1k3cqebzztay0cscqejg449p','PAID','sub_1k3cqeadth59hwgnak9r6rxw','fd9f84fc-35dd-471d-8273-12f9ca8cebc4','719db89c423705fa65f9958e15e1d5a972f8b7e6832f6c0b269544010ff02a3d','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}',NULL,720,79,720,51,0,0,0,0,0,0,'USD','SPRING','ord_1k3cqeczd3a2gy05adb7keby',NULL,'pi_5ff2f4eaa208ee946d0e8e4b',NULL,'2026-12-31 19:03:26.000000','CAPTURE',0,3,'2026-12-24 19:03:27.900695',0,NULL,NULL,NULL,0,'2026-12-24 19:03:26.681003','2026-12-24 19:33:26.681021','2026-12-24 19:03:27.880146');
INSERT INTO card_payments VALUES('pay_1k3cqed892vbrv72dtkf9f1q','PAID','sub_1k3cqeadth59hwgnak9r6rxw','e3ced690-366b-4b40-b21e-f58ed241ec43','40c4c70da5afd7a2eafda52ee865e07ad866578f749bfe7336bc7b42c9ab37a7','{"id":"pkg_34h8yskdjece41cxhmvng4sw","provider":"esimfly","offer":{"code":"9000071","name":"Japan 5 GB 30 Days","allowance":"LIMITED","data_bytes":5368709120,"validity_days":30,"countries":["JP"],"cost":{"minor":610,"currency":"USD"},"networks":[{"name":"Japan Mobile","country":"JP","technology":"5G"}]},"price":{"minor":799,"currency":"USD"},"rate":"1","markup_percent":"20"}',NULL,799,0,799,53,799,0,0,0,0,0,'USD',NULL,'ord_1k3cqee7xc5drxhegajf9h4g',NULL,'pi_97ddc6bad6336390d9d11cf4',NULL,'2026-12-31 19:03:28.000000','CAPTURE',0,4,'2026-12-24 19:03:29.461595',0,NULL,'re_b9ab260418670db973bab3ea',NULL,0,'2026-12-24 19:03:28.001178','2026-12-24 19:33:28.001191','2026-12-24 19:03:29.189800');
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
INSERT INTO card_entries VALUES('cent_1k3cqed5tywxb4yn42zeq7jm','pay_1k3cqebzztay0cscqejg449p','ord_1k3cqeczd3a2gy05adb7keby','sub_1k3cqeadth59hwgnak9r6rxw','FEE',51,'USD','2026-12-24 19:03:27.921160');
INSERT INTO card_entries VALUES('cent_1k3cqeedwfmg6433pv6rz9pv','pay_1k3cqed892vbrv72dtkf9f1q','ord_1k3cqee7xc5drxhegajf9h4g','sub_1k3cqeadth59hwgnak9r6rxw','FEE',53,'USD','2026-12-24 19:03:29.233439');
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
INSERT INTO receipts VALUES('rct_1k3cqef53gaz21m0ba1y3n8q',1,'SALE','ord_1k3cqeahrf0zbxmvvmpx7eax','ord_1k3cqeahrf0zbxmvvmpx7eax','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 500MB / 3 Days','WALLET',299,0,NULL,'USD','2026-12-24 19:03:25.371170','2026-12-24 19:03:29.994319');
INSERT INTO receipts VALUES('rct_1k3cqef53qqfghb11w4fhp9z',2,'SALE','ord_1k3cqeasv0999a0knnakrn4f','ord_1k3cqeasv0999a0knnakrn4f','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 1 GB 7 Days','WALLET',299,0,NULL,'USD','2026-12-24 19:03:25.469226','2026-12-24 19:03:29.994524');
INSERT INTO receipts VALUES('rct_1k3cqef53tv45hrgck53z1g0',3,'SALE','ord_1k3cqeaxe46mgn4nsh3fj4hd','ord_1k3cqeaxe46mgn4nsh3fj4hd','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Pay as you go','WALLET',199,0,NULL,'USD','2026-12-24 19:03:25.675055','2026-12-24 19:03:29.994620');
INSERT INTO receipts VALUES('rct_1k3cqef53xm91qv1hayn849t',4,'SALE','ord_1k3cqeb2s68byadhj8rsjfnc','ord_1k3cqeb2s68byadhj8rsjfnc','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 1GB 7d','WALLET',399,0,NULL,'USD','2026-12-24 19:03:25.821687','2026-12-24 19:03:29.994707');
INSERT INTO receipts VALUES('rct_1k3cqef5404vf5zsdkt9arkd',5,'SALE','ord_1k3cqeb7b3dgr4yk2bj5kq1s','ord_1k3cqeb7b3dgr4yk2bj5kq1s','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 1 GB - 7 Days','WALLET',499,0,NULL,'USD','2026-12-24 19:03:25.911073','2026-12-24 19:03:29.994783');
INSERT INTO receipts VALUES('rct_1k3cqef542ecgejkb6299tzw',6,'SALE','ord_1k3cqeb9g72n3st1aqtmk39x','ord_1k3cqeb9g72n3st1aqtmk39x','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 1GB/Day, 1 day','WALLET',199,0,NULL,'USD','2026-12-24 19:03:26.067004','2026-12-24 19:03:29.994858');
INSERT INTO receipts VALUES('rct_1k3cqef544rn0x553n7cw6de',7,'SALE','ord_1k3cqebegztk66gg2p59zmjp','ord_1k3cqebegztk66gg2p59zmjp','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: 1GB, 7 Days, Japan','WALLET',199,0,NULL,'USD','2026-12-24 19:03:26.199467','2026-12-24 19:03:29.994933');
INSERT INTO receipts VALUES('rct_1k3cqef5494c94p71dk1knr1',8,'SALE','ord_1k3cqebmcnrg5dtx27nf9q0e','ord_1k3cqebmcnrg5dtx27nf9q0e','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'Top-up: Japan 1 GB 7 Days','WALLET',299,0,NULL,'USD','2026-12-24 19:03:26.366499','2026-12-24 19:03:29.995077');
INSERT INTO receipts VALUES('rct_1k3cqef54c4dcyh53r29c1bf',9,'REFUND','ref_1k3cqebs0j7c3hqfz1bdz01h','ord_1k3cqeb2s68byadhj8rsjfnc','sub_1k3cqeadth59hwgnak9r6rxw',4,NULL,'eSIM: Japan 1GB 7d','WALLET',399,0,NULL,'USD','2026-12-24 19:03:26.583755','2026-12-24 19:03:29.995174');
INSERT INTO receipts VALUES('rct_1k3cqef54esh2feeew1yneq0',10,'SALE','ord_1k3cqeczd3a2gy05adb7keby','ord_1k3cqeczd3a2gy05adb7keby','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 5 GB 30 Days','CARD',720,79,'SPRING','USD','2026-12-24 19:03:27.778338','2026-12-24 19:03:29.995254');
INSERT INTO receipts VALUES('rct_1k3cqef54h8092tknt67k83y',11,'SALE','ord_1k3cqee7xc5drxhegajf9h4g','ord_1k3cqee7xc5drxhegajf9h4g','sub_1k3cqeadth59hwgnak9r6rxw',NULL,NULL,'eSIM: Japan 5 GB 30 Days','CARD',799,0,NULL,'USD','2026-12-24 19:03:29.084782','2026-12-24 19:03:29.995332');
INSERT INTO receipts VALUES('rct_1k3cqef54kqzdwxmzc0w1qp6',12,'REFUND','ref_1k3cqeegcb9wmmvgy3fsmab0','ord_1k3cqee7xc5drxhegajf9h4g','sub_1k3cqeadth59hwgnak9r6rxw',11,NULL,'eSIM: Japan 5 GB 30 Days','CARD',799,0,NULL,'USD','2026-12-24 19:03:29.436179','2026-12-24 19:03:29.995412');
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
CREATE INDEX ix_card_entries_order_id ON card_entries (order_id);
PRAGMA writable_schema=OFF;
COMMIT;
