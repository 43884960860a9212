import type { ReactNode } from "react";
import { Icon } from "./Icon";

export type Stage = "waiting" | "done" | "failed";
type Props = {
  stage: Stage;
  title: string;
  next?: [path: string, label: string];
  children: ReactNode;
};

export const Outcome = ({ stage, title, next, children }: Props) => (
  <div className="outcome">
    <div className="empty" role="status">
      <span className={`emblem ${stage}`}>
        <Icon name={({ waiting: "sim", done: "check", failed: "cross" } as const)[stage]} />
      </span>
      <h1>{title}</h1>
      <p>{children}</p>
    </div>
    {next && stage !== "waiting" && (
      <a className="button" href={`#${next[0]}`}>
        {next[1]}
      </a>
    )}
  </div>
);
