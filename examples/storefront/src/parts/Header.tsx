import type { ReactNode } from "react";
import { Icon } from "./Icon";

type Props = { title: string; back?: string; children?: ReactNode };

export const Header = ({ title, back, children }: Props) => (
  <header className={back ? "header inner" : "header"}>
    {back && (
      <a className="round" href={`#${back}`} aria-label="Back">
        <Icon name="back" />
      </a>
    )}
    <h1>{title}</h1>
    {children}
  </header>
);
