import { useMutation, useQuery } from "@apollo/client/react";
import { useState } from "react";
import { useAction } from "../api/action";
import { burnData } from "../api/demo";
import { esimName, MB } from "../format";
import { graphql } from "../gql";
import type { EsimAction, SuspensionCause } from "../gql/graphql";
import { EsimSummary } from "../parts/EsimSummary";
import { Header } from "../parts/Header";
import { Icon, type IconName } from "../parts/Icon";
import { Install } from "../parts/Install";
import { RefundSheet } from "../parts/RefundSheet";
import { Pending, Problem } from "../parts/states";
import { TopUpSheet } from "../parts/TopUpSheet";

const EsimById = graphql(`
  query EsimById($id: ID!) {
    esim(id: $id) { ...EsimState phoneNumber simPin installation { ...Install } }
  }
`);

const Suspend = graphql(`
  mutation Suspend($esimId: ID!) {
    suspendEsim(input: { esimId: $esimId }) { errors { message } esim { ...EsimState } }
  }
`);

const Resume = graphql(`
  mutation Resume($esimId: ID!) {
    resumeEsim(input: { esimId: $esimId }) { errors { message } esim { ...EsimState } }
  }
`);

const CAUSES: Record<SuspensionCause, string> = {
  SUBSCRIBER: "You suspended this eSIM. It uses no data until you resume it.",
  OPERATOR: "We suspended this eSIM. Contact support to resume it.",
  EMPTY_WALLET: "This eSIM resumes once there is money in your wallet.",
};

export function Esim({ id }: { id: string }) {
  const query = useQuery(EsimById, { variables: { id }, errorPolicy: "all" });
  const [suspend] = useMutation(Suspend, { variables: { esimId: id } });
  const [resume] = useMutation(Resume, { variables: { esimId: id } });
  const { run, busy, problem } = useAction();
  const [sheet, open] = useState<"topUp" | "refund">();
  const esim = query.data?.esim;

  // The gateway says which of these apply, so the app knows no provider's rules.
  const buttons: Record<EsimAction, [string, IconName, () => void]> = {
    TOP_UP: ["Top up", "plus", () => open("topUp")],
    SUSPEND: ["Suspend", "pause", () => run(async () => (await suspend()).data?.suspendEsim)],
    RESUME: ["Resume", "play", () => run(async () => (await resume()).data?.resumeEsim)],
    REFUND: ["Refund", "undo", () => open("refund")],
  };

  if (!esim) {
    return (
      <>
        <Header title="eSIM" back="/esims" />
        <Pending query={query} />
      </>
    );
  }
  return (
    <>
      <Header title={esim.nickname ?? "Your eSIM"} back="/esims" />
      <div className="stack">
        <section className="card feature" aria-label="Status" aria-live="polite">
          <EsimSummary esim={esim} title={esim.purchasedPackage?.name ?? esimName(esim)} />
        </section>
        {esim.suspensionCauses.map((cause) => (
          <p key={cause} className="muted">
            {CAUSES[cause]}
          </p>
        ))}
        <div className="actions">
          {esim.actions.map((action) => {
            const [label, icon, act] = buttons[action];
            return (
              <button key={action} className="tile" disabled={busy} onClick={act}>
                <Icon name={icon} />
                {label}
              </button>
            );
          })}
        </div>
        <Problem message={problem} />
        {(esim.phoneNumber || esim.simPin) && (
          <dl className="card facts">
            {esim.phoneNumber && <dt>Phone number</dt>}
            {esim.phoneNumber && <dd>{esim.phoneNumber}</dd>}
            {esim.simPin && <dt>SIM PIN</dt>}
            {esim.simPin && <dd>{esim.simPin}</dd>}
          </dl>
        )}
        {esim.installation && esim.status !== "TERMINATED" && (
          <Install installation={esim.installation} />
        )}
        {(esim.status === "READY" || esim.status === "ACTIVE") && (
          <button
            className="demo"
            disabled={busy}
            onClick={() => run(() => burnData(id, 256 * MB))}
          >
            Demo: use 256 MB
          </button>
        )}
      </div>
      {sheet === "topUp" && <TopUpSheet esim={esim} onClose={() => open(undefined)} />}
      {sheet === "refund" && <RefundSheet esimId={id} onClose={() => open(undefined)} />}
    </>
  );
}
