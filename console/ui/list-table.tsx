import type { ComponentChildren } from 'preact';

interface Props<Item> {
  label: string;
  items: readonly Item[];
  /** From a heading to its cell. */
  columns: Record<string, (item: Item) => ComponentChildren>;
}

export function ListTable<Item>({ label, items, columns }: Props<Item>) {
  return (
    <div class="scroller" tabIndex={0}>
      <table class="list" aria-label={label}>
        <thead>
          <tr>
            {Object.keys(columns).map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((item, index) => (
            <tr key={index}>
              {Object.entries(columns).map(([heading, cellOf]) => (
                <td key={heading} data-heading={heading}>
                  <div>{cellOf(item)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
