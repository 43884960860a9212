import type { ReactNode } from "react";
import { explain } from "../api/action";
import { Icon, type IconName } from "./Icon";

type EmptyProps = { icon: IconName; title: string; children?: ReactNode };

export const Empty = ({ icon, title, children }: EmptyProps) => (
  <div className="empty">
    <span className="emblem">
      <Icon name={icon} />
    </span>
    <h2>{title}</h2>
    {children}
  </div>
);

export const Problem = ({ message }: { message?: string }) =>
  message ? (
    <p className="problem" role="alert">
      {message}
    </p>
  ) : null;

type Query = { loading: boolean; error?: unknown; refetch: () => Promise<unknown> };

/** What stands in for a query that has no data to show: it is on its way, or it failed. */
export function Pending({ query }: { query: Query }) {
  if (query.loading) {
    return (
      <div className="stack" role="status" aria-label="Loading">
        {[1, 2, 3, 4].map((row) => (
          <div key={row} className="skeleton" />
        ))}
      </div>
    );
  }
  if (!query.error) return <Empty icon="search" title="There is nothing here" />;
  return (
    <Empty icon="cross" title="That did not load">
      <p role="alert">{explain(query.error)}</p>
      {/* A second failure comes back as query.error. */}
      <button className="button" onClick={() => query.refetch().catch(() => {})}>
        Try again
      </button>
    </Empty>
  );
}
