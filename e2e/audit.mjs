// Runs graphql-http's server audit: node audit.mjs http://127.0.0.1:8000/graphql
import { auditServer } from "graphql-http";

const url = process.argv[2];
if (!url) {
  console.error("Usage: node audit.mjs <URL of /graphql>");
  process.exit(2);
}

const results = await auditServer({ url });
const missed = results.filter(({ status }) => status !== "ok");
for (const { status, id, name, reason } of missed) {
  console.error(`${status} ${id} ${name}: ${reason}`);
}
console.log(`graphql-http audit: ${results.length - missed.length} of ${results.length} checks ok`);
process.exit(results.length > 0 && missed.length === 0 ? 0 : 1);
