import { hasCode, RingsideError } from '../../core/errors.js';
import type { Cell, Column } from '../../values/cql-type.js';
import { parseType } from '../../values/type-text.js';
import type { Gateway } from '../session/gateway.js';
import { textsOf } from '../session/topology.js';
import {
  fullName,
  type TableColumn,
  type TableName,
  type TableSchema,
  type UserType,
} from '../table-schema.js';

const PAGE_ROWS = 5000;

const roles = ['partition', 'clustering', 'static', 'regular'] as const;

/** Each user type's field names and type texts, by its name. */
type StoredTypes = Map<string, { names: string[]; types: string[] }>;

const compareNames = (a: string, b: string) => Number(a > b) - Number(a < b);

/** Resolves user types on demand, and lists each after those that it uses. */
class TypeResolver {
  readonly resolved = new Map<string, Column[]>();

  constructor(private readonly stored: StoredTypes) {}

  readonly fieldsOf = (typeName: string): Column[] | undefined => {
    const stored = this.stored.get(typeName);
    if (stored && !this.resolved.has(typeName)) {
      const fields = stored.names.map((name, index) => ({
        name,
        type: parseType(stored.types[index]!, this.fieldsOf),
      }));
      this.resolved.set(typeName, fields);
    }
    return this.resolved.get(typeName);
  };
}

function columnsOf(rows: Cell[][], types: TypeResolver): TableColumn[] {
  const ranked = rows.map(([, name, kind, position, order, type]) => {
    const role = roles.find((each) => String(kind).startsWith(each)) ?? 'regular';
    const column: TableColumn = {
      name: String(name),
      type: parseType(String(type), types.fieldsOf),
      role,
    };
    if (role === 'clustering') column.order = /desc/i.test(String(order)) ? 'desc' : 'asc';
    const group = Math.min(roles.indexOf(role), 2);
    return { column, group, position: group < 2 ? (position?.readInt32BE() ?? 0) : 0 };
  });
  ranked.sort(
    (a, b) =>
      a.group - b.group || a.position - b.position || compareNames(a.column.name, b.column.name),
  );
  return ranked.map(({ column }) => column);
}

/** Reads definitions from the server's own tables. Names are taken exactly as they are stored. */
export class SystemSchema {
  constructor(private readonly gateway: Gateway) {}

  async keyspaceNames(): Promise<string[]> {
    const rows = await this.select('keyspace_name', 'keyspaces');
    return rows.map(([name]) => String(name)).sort();
  }

  async tableNames(keyspace: string): Promise<string[]> {
    const rows = await this.select('table_name', 'tables', keyspace);
    return rows.map(([name]) => String(name)).sort();
  }

  async userTypes(keyspace: string): Promise<UserType[]> {
    const stored = await this.storedTypes(keyspace);
    const resolver = new TypeResolver(stored);
    for (const name of [...stored.keys()].sort()) resolver.fieldsOf(name);
    return [...resolver.resolved].map(([name, fields]) => ({ name, fields }));
  }

  /** All of a keyspace, or the one named. One with a type that is not known comes as an error. */
  async tables(keyspace: string, only?: string): Promise<(TableSchema | RingsideError)[]> {
    const described = 'table_name, column_name, kind, position, clustering_order, type';
    const [tables, columns] = await Promise.all([
      this.select('table_name, default_time_to_live', 'tables', keyspace, only),
      this.select(described, 'columns', keyspace, only),
    ]);
    const rowsByTable = new Map(tables.map(([name]) => [String(name), [] as Cell[][]]));
    for (const row of columns) rowsByTable.get(String(row[0]))?.push(row);

    const define = (types: StoredTypes) =>
      tables
        .map(([name, ttl]) => ({ keyspace, name: String(name), ttl: ttl?.readInt32BE() ?? 0 }))
        // A table that is made or dropped between the two reads has no columns.
        .filter(({ name }) => rowsByTable.get(name)!.length > 0)
        .sort((a, b) => compareNames(a.name, b.name))
        .map(({ ttl, ...table }) => defineTable(table, ttl, rowsByTable.get(table.name)!, types));
    // Most tables use no user type, and are spared that read.
    const plain = define(new Map());
    const needsTypes = plain.some((table) => table instanceof RingsideError);
    return needsTypes ? define(await this.storedTypes(keyspace)) : plain;
  }

  private async storedTypes(keyspace: string): Promise<StoredTypes> {
    const rows = await this.select('type_name, field_names, field_types', 'types', keyspace);
    return new Map(
      rows.map(([name, names, types]) => [
        String(name),
        { names: textsOf(names), types: textsOf(types) },
      ]),
    );
  }

  private async select(columns: string, from: string, keyspace?: string, table?: string) {
    let cql = `SELECT ${columns} FROM system_schema.${from}`;
    if (keyspace !== undefined) cql += ' WHERE keyspace_name = ?';
    if (table !== undefined) cql += ' AND table_name = ?';
    const values = [keyspace, table].flatMap((name) => (name ? [Buffer.from(name)] : []));
    const rows: Cell[][] = [];
    let pagingState: Buffer | undefined;
    do {
      const request = { body: { cql, values }, pageRows: PAGE_ROWS, pagingState };
      const answer = await this.gateway.call({
        request: (consistency) => ({ ...request, consistency }),
      });
      for (let row = 0; row < answer.rows.rowCount; row++) rows.push(answer.rows.row(row));
      pagingState = answer.pagingState;
    } while (pagingState);
    return rows;
  }
}

function defineTable(table: TableName, defaultTtl: number, rows: Cell[][], types: StoredTypes) {
  try {
    return { ...table, columns: columnsOf(rows, new TypeResolver(types)), defaultTtl };
  } catch (error) {
    if (!hasCode(error, 'invalid_definition')) throw error;
    const message = `${fullName(table)} has a column of a type that Ringside cannot read. ${error.message}`;
    return new RingsideError('unsupported', message);
  }
}
