import { Icon } from "./Icon";

type Props = { label: string; hint: string; value: string; onChange: (text: string) => void };

export const SearchBox = ({ label, hint, value, onChange }: Props) => (
  <label className="search">
    <Icon name="search" />
    <input
      type="search"
      aria-label={label}
      placeholder={hint}
      maxLength={100}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    />
  </label>
);
