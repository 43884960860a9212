// A flag emoji is its country's code, written in regional indicator letters.
const emoji = (code: string) =>
  code.replace(/./g, (letter) => String.fromCodePoint(0x1f1a5 + letter.charCodeAt(0)));

export const Flag = ({ countries = [] }: { countries?: string[] }) => (
  <span className="flag" aria-hidden>
    {countries.length === 1 ? emoji(countries[0]!) : "🌍"}
  </span>
);
