import type { TableOptions } from '../../cassandra/database.js';
import { requireValidName } from '../../cassandra/schema/ddl-text.js';
import {
  fullName,
  isCounterTable,
  isKeyColumn,
  type TableName,
  type TableSchema,
  type UserType,
} from '../../cassandra/table-schema.js';
import { RingsideError } from '../../core/errors.js';
import type { Column } from '../../values/cql-type.js';
import { typesWithin } from '../../values/type-parts.js';
import type { OperationContext } from '../framework/context.js';
import { findKeyspaceIfAny } from '../schema/keyspaces.js';
import { invalidDefinition, schemaOf, type TableDefinition } from '../schema/table-definition.js';
import type { Side, Sides } from './sides.js';

/** What the target lacks: its keyspace, user types and tables. All is checked before any is made. */
export class NewSchema {
  readonly tables: TableSchema[] = [];

  private constructor(
    private readonly to: Side,
    private readonly keyspace: { name: string; exists: boolean },
    private readonly types: { present: UserType[]; missing: UserType[]; wantsAll: boolean },
  ) {}

  static async of({ from, to }: Sides): Promise<NewSchema> {
    const { catalog } = to.database;
    const stored = await findKeyspaceIfAny(to.keyspace, to.database);
    if (stored === undefined) requireValidName('keyspace', to.keyspace);
    const present = stored === undefined ? [] : await catalog.userTypes(stored);
    const missing = (await from.database.catalog.userTypes(from.keyspace)).filter(
      ({ name }) => !present.some((type) => type.name === name),
    );
    const keyspace = { name: stored ?? to.keyspace, exists: stored !== undefined };
    return new NewSchema(to, keyspace, { present, missing, wantsAll: from.table === undefined });
  }

  add({ name }: TableName, definition: TableDefinition): TableSchema {
    requireValidName('table', name);
    const { present, missing } = this.types;
    const place = { keyspace: this.keyspace.name, name };
    const table = schemaOf(place, definition, [...present, ...missing]);
    this.requireStorable(fullName(table), table.columns);
    const isOther = table.columns.some((c) => !isKeyColumn(c) && c.type.kind !== 'counter');
    if (isCounterTable(table) && isOther) {
      throw invalidDefinition(
        `${fullName(table)} would mix counters with other columns. Make them bigint in create.columns.`,
      );
    }
    this.tables.push(table);
    return table;
  }

  /** Each comes after those that it uses. */
  neededTypes(): UserType[] {
    const { missing, wantsAll } = this.types;
    const used = this.tables.flatMap(({ columns }) => columns.flatMap((c) => typesWithin(c.type)));
    const needed = missing.filter(
      ({ name }) => wantsAll || used.some((type) => type.kind === 'udt' && type.name === name),
    );
    for (const { name, fields } of needed) this.requireStorable(`The user type ${name}`, fields);
    return needed;
  }

  async create(options: TableOptions, context: OperationContext): Promise<void> {
    const { schema, isCosmos } = this.to.database;
    const { name, exists } = this.keyspace;
    const types = this.neededTypes();
    if (!exists) await schema.createKeyspace(name, {});
    if (!exists && !isCosmos) {
      const message = `The keyspace ${name} was made with up to three replicas in the local data center, whatever the source has. For other replication, make it before the copy.`;
      context.run.warn('default_replication', message);
    }
    for (const type of types) await schema.createUserType(name, type);
    for (const table of this.tables) {
      const cellLevelMetadata = options.cellLevelMetadata && !isCounterTable(table);
      await schema.createTable(table, { ...options, cellLevelMetadata });
    }
  }

  private requireStorable(owner: string, columns: readonly Column[]): void {
    if (!this.to.database.isCosmos) return;
    for (const { name, type } of columns) {
      const absent = typesWithin(type).find(({ kind }) => kind === 'duration' || kind === 'vector');
      if (!absent) continue;
      const message = `${owner} needs the type ${absent.kind} for "${name}", and Cosmos DB has none. Copy that table alone, with another type for the column in create.columns, or without it.`;
      throw new RingsideError('unsupported', message, { column: name });
    }
  }
}
