// The parts of the API that the console selects, and the shapes that its modules share.

type Child = Node | string | number | false | null | undefined | Child[];
type Scope = "READ" | "SALES" | "SUPPORT" | "FINANCE" | "LOCATION" | "ADMIN";
type Tone = "good" | "warn" | "bad" | "plain";
type View = (id: string, params: URLSearchParams) => Child;

interface Page<T> {
  nodes: T[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}
interface Count {
  totalCount: number;
}
interface Money {
  amount: string;
  currency: string;
}
interface ProviderName {
  slug: string;
  name: string;
}
interface Provider extends ProviderName {
  packageCount: number;
  health: {
    status: string;
    cause: string | null;
    budget: { bucket: string; limit: number; windowSeconds: number; remaining: number }[];
  };
}
interface Person {
  id: string;
  name: string | null;
  email: string | null;
  externalId: string | null;
  createdAt: string;
  blockedAt: string | null;
  erasedAt: string | null;
}
interface Wallet {
  balance: Money;
  held: Money;
  available: Money;
}
interface LedgerEntry {
  kind: string;
  amount: Money;
  description: string;
  createdAt: string;
}
interface Esim {
  id: string;
  iccid: string;
  nickname: string | null;
  status: string;
  switching: boolean;
  suspensionCauses: string[];
  actions: string[];
  createdAt: string;
  subscriber: Person | null;
  provider: ProviderName & { capabilities: string[] };
  purchasedPackage: { name: string } | null;
}
interface Usage {
  allowance: string;
  usedBytes: number | null;
  totalBytes: number | null;
  expiresAt: string | null;
  fetchedAt: string;
  stale: boolean;
}
interface Installation {
  qrCode: string;
  activationCode: string;
  smdpAddress: string;
  matchingId: string;
  pin: string | null;
  apn: string | null;
}
interface Attempt {
  provider: ProviderName;
  step: string;
  outcome: string;
  detail: string | null;
  key: string;
  createdAt: string;
  calls: { endpoint: string; status: number | null; reply: unknown }[];
}
interface Reviewed {
  status: string;
  reviewReason: string | null;
  attempts: Attempt[];
  failure: { message: string } | null;
}
interface Order {
  id: string;
  kind: string;
  status: string;
  imported: boolean;
  payment: string;
  price: Money;
  refundable: Money | null;
  renewalStatus: string | null;
  createdAt: string;
  subscriber: Person | null;
  provider: ProviderName;
  purchasedPackage: { name: string } | null;
  refund: { status: string } | null;
}
interface OrderInFull extends Order, Reviewed {
  provider: ProviderName & { capabilities: string[] };
  cost: Money | null;
  providerReference: string | null;
  esim: { id: string; iccid: string } | null;
  refund: (Reviewed & { amount: Money | null; reason: string | null; requestedAt: string }) | null;
}
interface FlaggedPayment {
  id: string;
  attention: string;
  amount: Money;
  processorReference: string | null;
  createdAt: string;
  subscriber: Person | null;
  order: { id: string } | null;
}
interface Package {
  id: string;
  name: string;
  allowance: string;
  dataBytes: number | null;
  validityDays: number | null;
  countries: string[];
  provider: ProviderName;
  price: Money;
  cost: (Money & { converted: Money | null }) | null;
}
interface PackageProblem {
  packageId: string;
  name: string;
  provider: ProviderName;
  reason: string;
  onSale: boolean;
  message: string;
  remedy: string;
}
interface MarkupRule {
  scope: string;
  target: string;
  percent: string;
}
interface HidingRule {
  id: string;
  provider: string | null;
  country: string | null;
  coverage: string | null;
  belowDataBytes: number | null;
  aboveDataBytes: number | null;
  keepTopUps: boolean;
}
interface PromoCode {
  id: string;
  code: string;
  percentOff: string | null;
  amountOff: Money | null;
  startsAt: string | null;
  endsAt: string | null;
  places: string[];
  firstOrderOnly: boolean;
  maxUses: number | null;
  maxUsesPerSubscriber: number | null;
  uses: number;
  enabled: boolean;
}
interface ReportRow {
  key: string;
  orders: number;
  revenue: Money;
  subscriberRefunds: Money;
  knownCost: Money;
  knownMargin: Money;
  unknownLines: number;
  revenueOfUnknownCost: Money;
}
