import { CombinedGraphQLErrors } from "@apollo/client/errors";
import { useState } from "react";

type Payload = { errors?: { message: string }[] } | undefined;

/** The gateway's own messages are safe to show. Anything else is the network's doing. */
export function explain(error: unknown): string {
  return CombinedGraphQLErrors.is(error)
    ? error.message
    : "The store cannot be reached. It is safe to try again.";
}

/** Runs mutations, and gives a refusal and a failure the same form: one sentence. */
export function useAction() {
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();

  async function run(work: () => Promise<Payload>) {
    setBusy(true);
    setProblem(undefined);
    try {
      setProblem((await work())?.errors?.[0]?.message);
    } catch (error) {
      setProblem(explain(error));
    } finally {
      setBusy(false);
    }
  }

  return { run, busy, problem };
}
