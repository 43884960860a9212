// The demo's stand-ins for a login, a phone and a card. A real app gets its token from its
// identity provider or its backend, and needs nothing else in this file.

type Session = { subscriberId: string; token: string };

let session: Promise<Session> | undefined;
let subscriberId: string | undefined;

async function signIn(): Promise<Session> {
  const response = await fetch(`/demo/session${location.search}`);
  if (!response.ok) throw new Error("Could not sign in to the demo.");
  const started: Session = await response.json();
  // A restarted demo has new subscribers, and nothing in the cache is theirs.
  if (subscriberId && subscriberId !== started.subscriberId) location.reload();
  subscriberId = started.subscriberId;
  return started;
}

export async function token(): Promise<string> {
  try {
    return (await (session ??= signIn())).token;
  } catch (error) {
    forgetToken();
    throw error;
  }
}

export function forgetToken() {
  session = undefined;
}

export async function burnData(esimId: string, bytes: number) {
  const body = JSON.stringify({ esimId, bytes });
  const response = await fetch("/demo/use", { method: "POST", body });
  return (await response.json()) as { errors?: { message: string }[] };
}

export const SIMULATED_STRIPE_KEY = "pk_test_sandbox";

export async function payWithTestCard(clientSecret: string, paymentMethod: string) {
  const body = JSON.stringify({ clientSecret, paymentMethod });
  const response = await fetch("/demo/pay", { method: "POST", body });
  type Outcome = { ok?: boolean; declined?: string; errors?: { message: string }[] };
  return (await response.json()) as Outcome;
}
