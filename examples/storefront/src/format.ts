import type { EsimBasicsFragment, PlanFragment } from "./gql/graphql";

export const MB = 2 ** 20;
export const GB = 2 ** 30;

const number = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const day = new Intl.DateTimeFormat("en", { day: "numeric", month: "short" });
const regions = new Intl.DisplayNames("en", { type: "region" });
const list = new Intl.ListFormat("en");

export const size = (bytes: number) =>
  bytes >= GB ? `${number.format(bytes / GB)} GB` : `${Math.round(bytes / MB)} MB`;

export const speed = (kbps: number) =>
  kbps >= 1000 ? `${number.format(kbps / 1000)} Mbps` : `${kbps} kbps`;

export const date = (iso: string) => day.format(new Date(iso));

export const count = (n: number, noun: string) => `${n} ${noun}${n === 1 ? "" : "s"}`;

export const countryNames = (codes: string[]) =>
  list.format(codes.map((code) => regions.of(code) ?? code));

export const esimName = (esim: EsimBasicsFragment) =>
  esim.nickname ?? esim.purchasedPackage?.name ?? "eSIM";

export function allowance(plan: PlanFragment): string {
  if (plan.allowance === "PAY_AS_YOU_GO") return plan.name;
  if (plan.dailyBytes) return `${size(plan.dailyBytes)} a day`;
  return plan.dataBytes ? size(plan.dataBytes) : "Unlimited";
}

export function reach({ countries }: PlanFragment): string | undefined {
  if (countries.length > 2) return `${countries.length} countries`;
  return countries.length ? countryNames(countries) : undefined;
}

export function terms(plan: PlanFragment): string {
  const parts = [
    plan.validityDays && count(plan.validityDays, "day"),
    plan.coverage !== "LOCAL" && (reach(plan) ?? plan.region),
    plan.allowance === "PAY_AS_YOU_GO" && "data is charged to your wallet",
  ];
  return parts.filter(Boolean).join(" · ");
}
