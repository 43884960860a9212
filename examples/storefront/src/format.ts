import type { EsimStateFragment, PlanFragment } from "./gql/graphql";

export const MB = 2 ** 20;
const GB = 2 ** 30;

const number = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const day = new Intl.DateTimeFormat("en", { day: "numeric", month: "short" });

export const size = (bytes: number) =>
  bytes >= GB ? `${number.format(bytes / GB)} GB` : `${Math.round(bytes / MB)} MB`;

export const date = (iso: string) => day.format(new Date(iso));

export const count = (n: number, noun: string) => `${n} ${noun}${n === 1 ? "" : "s"}`;

export const esimName = (esim: EsimStateFragment) => esim.nickname ?? esim.package?.name ?? "eSIM";

export function allowance(plan: PlanFragment): string {
  if (plan.allowance === "PAY_AS_YOU_GO") return plan.name;
  return plan.dataBytes ? size(plan.dataBytes) : "Unlimited";
}

export function terms(plan: PlanFragment): string {
  const parts = [
    plan.validityDays && count(plan.validityDays, "day"),
    plan.region,
    plan.recurrence && "renews by itself",
    plan.allowance === "PAY_AS_YOU_GO" && "Data is charged to your wallet",
  ];
  return parts.filter(Boolean).join(" · ");
}
