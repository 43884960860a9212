import { useSyncExternalStore } from "react";

function onHashChange(notify: () => void) {
  addEventListener("hashchange", notify);
  return () => removeEventListener("hashchange", notify);
}

/** The parts of an address such as #/esims/<id>. */
export const useRoute = () =>
  useSyncExternalStore(onHashChange, () => location.hash)
    .split("/")
    .slice(1);

export function go(path: string) {
  location.hash = path;
}
