import { date, size } from "../format";
import type { EsimBasicsFragment, EsimStatus, EsimUsageFragment } from "../gql/graphql";
import { Flag } from "./Flag";

const STATUS: Record<EsimStatus, [label: string, tone: string]> = {
  READY: ["Ready", "info"],
  ACTIVE: ["Active", "good"],
  DEPLETED: ["Used up", "warn"],
  EXPIRED: ["Expired", "plain"],
  SUSPENDED: ["Suspended", "warn"],
  TERMINATED: ["Ended", "plain"],
  UNKNOWN: ["Checking", "plain"],
};

type Reading = Partial<Pick<EsimUsageFragment, "usage">>;
type Props = { esim: EsimBasicsFragment & Reading; title: string };

export function EsimSummary({ esim, title }: Props) {
  const [label, tone] = esim.switching ? ["Switching…", "plain"] : STATUS[esim.status];
  const plan = esim.purchasedPackage?.name;
  return (
    <>
      <div className="row">
        <Flag countries={esim.purchasedPackage?.countries} />
        <span className="grow">
          <strong>{title}</strong> {plan !== title && <small>{plan}</small>}
        </span>
        <span className={`badge ${tone}`}>{label}</span>
      </div>
      {esim.status !== "TERMINATED" && <Usage usage={esim.usage} />}
    </>
  );
}

/** Unknown, unlimited and empty are three different answers, and only the last has a bar. */
function Usage({ usage }: Reading) {
  if (usage === undefined) {
    return <div className="usage deferred" role="status" aria-label="Reading usage" />;
  }
  if (!usage) return <p className="usage figures">Usage is not available right now.</p>;
  const { usedBytes, totalBytes, expiresAt } = usage;
  // An eSIM that has not been activated has a total and no other figure.
  const left = usage.remainingBytes ?? totalBytes;
  const until = expiresAt && <span>until {date(expiresAt)}</span>;

  if (left == null || !totalBytes) {
    return (
      <p className="usage figures">
        <span>
          {usedBytes == null ? (
            "No use reported yet"
          ) : (
            <>
              <b>{size(usedBytes)}</b> used
            </>
          )}
        </span>
        {usage.allowance === "UNLIMITED" && <span>Unlimited</span>}
        {until}
      </p>
    );
  }
  const share = left / totalBytes;
  return (
    <div className="usage">
      <p className="figures">
        <span>
          <b>{size(left)}</b> left of {size(totalBytes)}
        </span>
        {until}
      </p>
      <div
        className={share < 0.2 ? "meter low" : "meter"}
        role="meter"
        aria-label="Data left"
        aria-valuemin={0}
        aria-valuemax={totalBytes}
        aria-valuenow={left}
        aria-valuetext={`${size(left)} of ${size(totalBytes)}`}
      >
        <div style={{ width: `${share * 100}%` }} />
      </div>
    </div>
  );
}
