import type { Access, Restriction, Selector } from '../../../shared/cassandra/scan-spec.js';
import {
  clusteringKey,
  isKeyColumn,
  partitionKey,
  primaryKey,
  type TableColumn,
  type TableSchema,
} from '../../../shared/cassandra/table-schema.js';
import { compareCells } from '../../../shared/values/compare.js';
import type { Cell } from '../../../shared/values/cql-type.js';
import { cellFromJson } from '../../../shared/values/encode.js';
import { parseType } from '../../../shared/values/type-text.js';

export interface TestTable {
  schema: TableSchema;
  rows: Cell[][];
}

const roles = { p: 'partition', c: 'clustering', s: 'static' } as const;

/** Columns are `name: 'type'`, with `p:`, `c:` or `s:` before the type of a key or a static. */
export function table(name: string, columns: Record<string, string>, rows: unknown[][] = []) {
  const parsed = Object.entries(columns).map(([column, text]): TableColumn => {
    const [, role, type] = /^(?:([pcs]):)?(.*)$/.exec(text)!;
    const knownRole = role ? roles[role as keyof typeof roles] : 'regular';
    return { name: column, type: parseType(type!), role: knownRole };
  });
  const encode = (value: unknown, at: number) =>
    Buffer.isBuffer(value) ? value : cellFromJson(parsed[at]!.type, value);
  const schema = { keyspace: 'ks', name, columns: parsed, defaultTtl: 0 };
  return { schema, rows: rows.map((row) => row.map(encode)) } satisfies TestTable;
}

export const books = table(
  'books',
  {
    book_id: 'p:text',
    book_author: 'text',
    book_name: 'text',
    book_price: 'float',
    book_pub_year: 'int',
  },
  [
    ['b00001', 'Arthur Conan Doyle', 'A study in scarlet', 11.33, 1887],
    ['b00023', 'Arthur Conan Doyle', 'A sign of four', 22.45, 1890],
    ['b01001', 'Arthur Conan Doyle', 'The adventures of Sherlock Holmes', 19.83, 1892],
    ['b00501', 'Arthur Conan Doyle', 'The memoirs of Sherlock Holmes', 14.22, 1893],
    ['b00300', 'Arthur Conan Doyle', 'The hounds of Baskerville', 12.25, 1901],
  ],
);

/** Every cell that is there has these. */
export const TTL = 600;
export const WRITETIME = 1000;

const indexOf = (schema: TableSchema, name: string) =>
  schema.columns.findIndex((column) => column.name === name);

function passes(schema: TableSchema, row: Cell[], { column, operator, values }: Restriction) {
  const at = indexOf(schema, column);
  const cell = row[at];
  if (!cell) return false;
  return values.some((hex) => {
    const order = compareCells(schema.columns[at]!.type, cell, Buffer.from(hex, 'hex'));
    const holds = { '=': !order, IN: !order, '<': order < 0, '<=': order <= 0, '>': order > 0 };
    return operator === '>=' ? order >= 0 : holds[operator];
  });
}

/** A partition is found by its bytes, and a row in it by comparing. */
function hasKey(schema: TableSchema, row: Cell[], key: string[]) {
  return key.every((hex, at) => {
    const { name, role } = primaryKey(schema)[at]!;
    if (role === 'partition') return row[indexOf(schema, name)]!.toString('hex') === hex;
    return passes(schema, row, { column: name, operator: '=', values: [hex] });
  });
}

function refuseAsCassandraWould(schema: TableSchema, selectors: Selector[], access: Access) {
  const roleOf = (name: string) => schema.columns[indexOf(schema, name)]!.role;
  const keys = access.kind === 'keys' ? access.keys : [];
  const partitionLength = partitionKey(schema).length;
  if (keys.some((key) => key.length < partitionLength)) throw new Error('A partial partition key');
  if (keys.some((key) => partitionLength === 1 && !key[0])) throw new Error('An empty key');
  if (access.restrictions.some(({ column }) => roleOf(column) === 'partition')) {
    throw new Error('A restriction on the partition key');
  }
  const slices =
    keys.some((key) => key.length > partitionLength) ||
    access.restrictions.some(({ column }) => roleOf(column) === 'clustering');
  const selected = selectors.map(({ column }) => roleOf(column));
  const onlyStatics = selected.every((role) => role === 'static' || role === 'partition');
  if (slices && onlyStatics && selected.includes('static')) throw new Error('Only statics');
}

export function needsFiltering(schema: TableSchema, access: Access): boolean {
  if (access.kind === 'ranges') return access.restrictions.length > 0;
  const prefix = (access.keys[0]?.length ?? 0) - partitionKey(schema).length;
  return access.restrictions.some(({ column }) => column !== clusteringKey(schema)[prefix]?.name);
}

/** The rows that Cassandra would send: one query for each key. */
export function readRows({ schema, rows }: TestTable, selectors: Selector[], access: Access) {
  refuseAsCassandraWould(schema, selectors, access);
  const found =
    access.kind === 'keys'
      ? access.keys.flatMap((key) => rows.filter((row) => hasKey(schema, row, key)))
      : rows;
  const select = (row: Cell[], { column, of }: Selector) => {
    const at = indexOf(schema, column);
    if (of === 'value' || !row[at]) return row[at]!;
    if (isKeyColumn(schema.columns[at]!)) throw new Error(`No ${of} on a key`);
    return of === 'ttl'
      ? cellFromJson({ kind: 'int' }, TTL)
      : cellFromJson({ kind: 'bigint' }, WRITETIME);
  };
  return found
    .filter((row) => access.restrictions.every((restriction) => passes(schema, row, restriction)))
    .map((row) => selectors.map((selector) => select(row, selector)));
}
