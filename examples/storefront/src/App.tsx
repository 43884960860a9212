import { useEffect, useRef } from "react";
import { useLiveUpdates } from "./api/live";
import { Icon } from "./parts/Icon";
import { useRoute } from "./route";
import { Destination } from "./screens/Destination";
import { Esim } from "./screens/Esim";
import { Esims } from "./screens/Esims";
import { Explore } from "./screens/Explore";
import { Order } from "./screens/Order";
import { Payment } from "./screens/Payment";
import { Trip } from "./screens/Trip";
import { Wallet } from "./screens/Wallet";

const SECTIONS = [
  { name: "explore", label: "Explore", icon: "globe" },
  { name: "trip", label: "Trip", icon: "route" },
  { name: "esims", label: "My eSIMs", icon: "sim" },
  { name: "wallet", label: "Wallet", icon: "wallet" },
] as const;

function screen(section: string, id?: string) {
  if (section === "esims") return id ? <Esim id={id} /> : <Esims />;
  if (section === "wallet") return <Wallet />;
  if (section === "trip") return <Trip />;
  if (section === "payments" && id) return <Payment id={id} />;
  if (section === "deposits" && id) return <Payment id={id} deposit />;
  if (section === "orders" && id) return <Order id={id} />;
  return id ? <Destination code={id} /> : <Explore />;
}

export function App() {
  useLiveUpdates();
  const [section = "explore", id] = useRoute();
  const main = useRef<HTMLElement>(null);
  // As a page load would, so that a screen reader starts from the top of the new screen.
  useEffect(() => main.current?.focus(), [section, id]);

  return (
    <div className="phone">
      <main key={`${section}/${id}`} ref={main} tabIndex={-1}>
        {screen(section, id)}
      </main>
      <nav aria-label="Sections">
        {SECTIONS.map(({ name, label, icon }) => (
          <a key={name} href={`#/${name}`} aria-current={name === section ? "page" : undefined}>
            <Icon name={icon} />
            {label}
          </a>
        ))}
      </nav>
    </div>
  );
}
