const PATHS = {
  back: "M15 5l-7 7 7 7",
  check: "M5 12.5l4.5 4.5L19 7.5",
  cross: "M6 6l12 12M18 6L6 18",
  globe: "M12 3a9 9 0 100 18 9 9 0 000-18M3 12h18M12 3c-5 5-5 13 0 18 5-5 5-13 0-18",
  next: "M9 5l7 7-7 7",
  pause: "M9 6v12M15 6v12",
  phone: "M8 3h8a2 2 0 012 2v14a2 2 0 01-2 2H8a2 2 0 01-2-2V5a2 2 0 012-2M11 17.5h2",
  play: "M8 5.5v13l10-6.5z",
  plus: "M12 5v14M5 12h14",
  route: "M6 16a2 2 0 100 4 2 2 0 000-4M18 4a2 2 0 100 4 2 2 0 000-4M8 18h8a3 3 0 000-6H8a3 3 0 010-6h8",
  search: "M11 4a7 7 0 100 14 7 7 0 000-14M16 16l4.5 4.5",
  sim: "M7 3h7l5 5v11a2 2 0 01-2 2H7a2 2 0 01-2-2V5a2 2 0 012-2M9 12h6v5H9z",
  undo: "M8 5L4 9l4 4M4 9h10a5 5 0 010 10h-4",
  wallet: "M5 5h14a2 2 0 012 2v10a2 2 0 01-2 2H5a2 2 0 01-2-2V7a2 2 0 012-2M3 10h18M15 14.5h2",
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }) => (
  <svg className="icon" viewBox="0 0 24 24" aria-hidden>
    <path d={PATHS[name]} />
  </svg>
);
