import { skipToken, useQuery } from "@apollo/client/react";
import { useState } from "react";
import { graphql } from "../gql";
import { useSettled } from "../typing";
import { Icon } from "./Icon";
import { SearchBox } from "./SearchBox";
import { Sheet } from "./Sheet";
import { Empty, Pending } from "./states";

const Devices = graphql(`
  query Devices($search: String, $first: Int!) {
    compatibleDevices(search: $search, first: $first) { brand name }
  }
`);

/** Absent where no provider publishes a list of devices. */
export function PhoneCheck() {
  const hasList = useQuery(Devices, { variables: { first: 1 } }).data?.compatibleDevices;
  const [isOpen, open] = useState(false);
  if (!hasList) return null;
  return (
    <>
      <button className="card row hint" onClick={() => open(true)}>
        <Icon name="phone" />
        <span className="grow">Does my phone take an eSIM?</span>
        <Icon name="next" />
      </button>
      {isOpen && (
        <Sheet title="Does my phone take an eSIM?" onClose={() => open(false)}>
          <DeviceSearch />
        </Sheet>
      )}
    </>
  );
}

function DeviceSearch() {
  const [text, setText] = useState("");
  const search = useSettled(text.trim());
  const query = useQuery(Devices, search ? { variables: { search, first: 8 } } : skipToken);
  const devices = (query.loading ? query.previousData : query.data)?.compatibleDevices;

  function answer() {
    if (!search) return null;
    if (!devices) return <Pending query={query} />;
    if (!devices.length) {
      return (
        <Empty icon="phone" title="It is not on our list">
          <p>Dial *#06# on it. If it shows an EID, it takes an eSIM.</p>
        </Empty>
      );
    }
    return (
      <ul className="list" aria-label="Phones that take an eSIM">
        {devices.map(({ brand, name }) => (
          <li key={`${brand} ${name}`} className="row">
            <span className="grow">
              <strong>{name}</strong> <small>{brand}</small>
            </span>
            <span className="badge good">Takes an eSIM</span>
          </li>
        ))}
      </ul>
    );
  }

  return (
    <div className="stack tall">
      <SearchBox label="Your phone" hint="Make and model" value={text} onChange={setText} />
      {answer()}
      <p className="muted">It must not be locked to a carrier. Some regional models have no eSIM.</p>
    </div>
  );
}
