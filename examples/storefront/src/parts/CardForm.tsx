import type { Stripe, StripeElements } from "@stripe/stripe-js";
// The pure entry loads Stripe.js only when a card form is shown.
import { loadStripe } from "@stripe/stripe-js/pure";
import { useEffect, useRef, useState } from "react";
import { useAction } from "../api/action";
import { payWithTestCard } from "../api/demo";
import { Problem } from "./states";

export type CardFormProps = {
  publishableKey: string;
  clientSecret: string;
  amount: string;
  onAuthorized: () => void;
};

const UNAVAILABLE = "The card form did not load. Check your connection, and reload the page.";

/** Stripe's Payment Element. The card goes from its frame to Stripe, and never to the gateway. */
export function StripeForm({ publishableKey, clientSecret, amount, onAuthorized }: CardFormProps) {
  const frame = useRef<HTMLDivElement>(null);
  const [form, setForm] = useState<{ stripe: Stripe; elements: StripeElements }>();
  const [failed, setFailed] = useState(false);
  const { run, busy, problem } = useAction();

  useEffect(() => {
    let left = false;
    const mounting = loadStripe(publishableKey).then((stripe) => {
      if (left || !stripe) return;
      const theme = matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "stripe";
      const elements = stripe.elements({ clientSecret, appearance: { theme } });
      const element = elements.create("payment");
      element.on("ready", () => setForm({ stripe, elements }));
      element.on("loaderror", () => setFailed(true));
      element.mount(frame.current!);
      return element;
    });
    mounting.catch(() => setFailed(true));
    return () => {
      left = true;
      mounting.then((element) => element?.destroy()).catch(() => {});
    };
  }, [publishableKey, clientSecret]);

  async function confirm({ stripe, elements }: NonNullable<typeof form>) {
    // A bank that redirects brings the payer back to this screen, which then reads the status.
    const confirmParams = { return_url: location.href };
    const { error } = await stripe.confirmPayment({
      elements,
      confirmParams,
      redirect: "if_required",
    });
    if (error) return { errors: [{ message: error.message ?? "The card was not accepted." }] };
    onAuthorized();
  }

  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        if (form) void run(() => confirm(form));
      }}
    >
      <div ref={frame} />
      <Problem message={failed ? UNAVAILABLE : problem} />
      <button className="button" disabled={busy || !form}>
        Pay {amount}
      </button>
    </form>
  );
}

/** Stands in for Stripe's form in the demo, whose Stripe is a simulator. */
export function TestCardForm({ clientSecret, amount, onAuthorized }: CardFormProps) {
  const { run, busy, problem } = useAction();

  const pay = (paymentMethod: string) =>
    run(async () => {
      const { ok, declined, errors } = await payWithTestCard(clientSecret, paymentMethod);
      if (ok) onAuthorized();
      return { errors: declined ? [{ message: "Your card was declined. Try another." }] : errors };
    });

  return (
    <div className="stack">
      <p className="muted">
        This demo simulates Stripe, and no money moves. With a real publishable key, Stripe's card
        form stands here.
      </p>
      <button className="demo" disabled={busy} onClick={() => pay("pm_card_visa")}>
        Demo: pay {amount} with a test card
      </button>
      <button className="demo" disabled={busy} onClick={() => pay("pm_card_visa_chargeDeclined")}>
        Demo: try a card that is declined
      </button>
      <Problem message={problem} />
    </div>
  );
}
