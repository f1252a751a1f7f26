export const matchesSearch = (text: string, search: string) =>
  text.toLowerCase().includes(search.trim().toLowerCase());

export function SearchBox({ label, onInput }: { label: string; onInput: (text: string) => void }) {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      onInput={(event) => onInput(event.currentTarget.value)}
    />
  );
}
