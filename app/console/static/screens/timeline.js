// What passed between the gateway and a provider, in plain words.

import { h } from "../dom.js";
import { capital, count, time } from "../format.js";

export const ATTEMPTS = `attempts {
  provider { slug name } step outcome detail key createdAt calls { endpoint status reply }
}`;

/** @type {Record<string, Tone>} */
const TONES = { DONE: "good", ACCEPTED: "plain", NOT_DONE: "bad", UNKNOWN: "warn" };

/** @type {(attempt: Attempt, noun: string) => string} */
function sentence({ provider: { name }, step, outcome }, noun) {
  if (step === "RESOLVE") {
    const verdict = {
      DONE: "settled it as carried out",
      NOT_DONE: "settled it as not carried out",
    }[outcome];
    return `A person ${verdict ?? "had the gateway try again"}.`;
  }
  const tried =
    {
      SEND: `The ${noun} was sent to ${name}.`,
      POLL: `The gateway asked ${name} how far it had got.`,
    }[step] ?? `The gateway tried to learn from ${name} what had happened.`;
  const learned =
    {
      DONE: "It was carried out.",
      ACCEPTED: "The provider had it, and had not finished.",
      NOT_DONE: "It was certainly not carried out.",
    }[outcome] ??
    (step === "SEND"
      ? "No clear answer came, so it may or may not have been carried out."
      : "The answer settled nothing.");
  return `${tried} ${learned}`;
}

/** @type {(tone: Tone, at: string | null, text: string, ...more: Child[]) => HTMLElement} */
export const moment = (tone, at, text, ...more) =>
  h("li", { class: tone }, at && h("small", {}, time(at, "medium")), h("p", {}, text), more);

/** @type {(attempts: Attempt[], noun: string) => Child} */
export const attemptsOf = (attempts, noun) =>
  attempts.map((attempt) =>
    moment(
      TONES[attempt.outcome],
      attempt.createdAt,
      sentence(attempt, noun),
      attempt.detail &&
        h("small", {}, attempt.step === "RESOLVE" ? attempt.detail : capital(attempt.detail)),
      attempt.calls.length > 0 &&
        h(
          "details",
          {},
          h("summary", {}, `Show ${count(attempt.calls.length, "call")}`),
          attempt.calls.map(({ endpoint, status, reply }) =>
            h(
              "pre",
              {},
              `${endpoint}: ${status ?? "no answer"}`,
              reply != null && `\n${JSON.stringify(reply, null, 2)}`,
            ),
          ),
        ),
    ),
  );
